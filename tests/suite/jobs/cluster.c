// A cluster's file system, for LD_PRELOAD: each process is on a node of its own, and the server is slow.
//
// RENAME_FAULT="FIRST COUNT WHAT" affects COUNT renames from number FIRST, counted from 0. They fail if WHAT is 0;
// otherwise signal WHAT is raised before each. If RENAME_TARGET is set, only renames whose target contains it count.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define REAL(name, ...) ((long (*)())dlsym(RTLD_NEXT, name))(__VA_ARGS__)

int flock(int file, int operation) { return 0; }

ssize_t readlink(const char *path, char *target, size_t size) {
    int process;
    if (sscanf(path, "/proc/%d/exe", &process) == 1 && process != getpid()) return errno = ENOENT, -1;
    return REAL("readlink", path, target, size);
}

int mkdir(const char *path, mode_t mode) {
    if (!getenv("RENAME_FAULT")) usleep(2000 + getpid() % 4 * 2000);
    return REAL("mkdir", path, mode);
}

int rename(const char *from, const char *to) {
    static int seen;
    const char *fault = getenv("RENAME_FAULT"), *target = getenv("RENAME_TARGET");
    int first, count, what;
    if (fault && sscanf(fault, "%d %d %d", &first, &count, &what) == 3 && (!target || strstr(to, target))) {
        int number = __atomic_fetch_add(&seen, 1, __ATOMIC_SEQ_CST) - first;
        if (number >= 0 && number < count && what == 0) return errno = EBUSY, -1;
        if (number >= 0 && number < count) raise(what);
    }
    return REAL("rename", from, to);
}

// Sleeps return at once, so that retrying a rename takes no time.
int nanosleep(const struct timespec *wanted, struct timespec *left) { return 0; }
int clock_nanosleep(clockid_t clock, int flags, const struct timespec *wanted, struct timespec *left) { return 0; }
