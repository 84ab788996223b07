// Mocks a small machine for one process: /proc/meminfo gives $RAM_MB less the process's anonymous memory as available.
// Pages of files are not counted, so that the size of the executable does not matter.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int open64(const char *path, int flags, int mode) {
  int (*real_open)(const char *, int, int) = dlsym(RTLD_NEXT, "open64");
  if (strcmp(path, "/proc/meminfo")) return real_open(path, flags, mode);
  long size, resident, of_files, total_kb = atol(getenv("RAM_MB")) * 1000;
  FILE *statm = fopen("/proc/self/statm", "r");
  fscanf(statm, "%ld %ld %ld", &size, &resident, &of_files);
  fclose(statm);
  long free_kb = total_kb - (resident - of_files) * (getpagesize() / 1024);
  if (free_kb < 1) free_kb = 1;
  int file = memfd_create("meminfo", 0);
  dprintf(file, "MemTotal: %ld kB\nMemFree: %ld kB\nMemAvailable: %ld kB\n", total_kb, free_kb, free_kb);
  lseek(file, 0, SEEK_SET);
  return file;
}
