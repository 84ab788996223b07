/* What a careful user would write in C: f32, left to the compiler to vectorise, with no care for phase far away.
 * The wavelength is 1 m. Results are planes of real parts and of imaginary parts. */
#include <math.h>
#include <stddef.h>

#define K 6.28318530718f
#define ETA 376.730313f
#define CHUNK 256

/* Asking for two sines keeps the vector maths library in use, where a sine and a cosine would become sincosf. */
#define LAGGING(re, im, angle) float re = sinf(K / 4 + (angle)), im = -sinf(angle)

/* E_r, E_theta and H_phi of a z dipole of 1 A m at the origin, on side^3 points. */
void dipole_volume(size_t side, const float *restrict coordinates, float *restrict planes) {
    const size_t plane = side * side * side;
#pragma omp parallel for collapse(2)
    for (size_t i = 0; i < side; i++) {
        for (size_t j = 0; j < side; j++) {
            const float rho = K * hypotf(coordinates[i], coordinates[j]);
            float *restrict line = planes + (i * side + j) * side;
#pragma omp simd
            for (size_t k = 0; k < side; k++) {
                float z = K * coordinates[k], kr_squared = rho * rho + z * z, near = 1 / sqrtf(kr_squared);
                LAGGING(wave_re, wave_im, kr_squared * near);
                float size = K / 2 * near * near;
                float two_re = near * wave_re - wave_im, two_im = near * wave_im + wave_re;
                line[k] = 2 * ETA * size * z * near * two_im;
                line[k + plane] = -2 * ETA * size * z * near * two_re;
                line[k + 2 * plane] = ETA * size * rho * (two_re + near * near * wave_im);
                line[k + 3 * plane] = ETA * size * rho * (two_im - near * near * wave_re);
                line[k + 4 * plane] = size * rho * two_re;
                line[k + 5 * plane] = size * rho * two_im;
            }
        }
    }
}

struct dipole {
    float position[3], re[3], im[3];
};

/* E and H of many dipoles on side^2 points at a height. The side is a multiple of CHUNK. */
void array_plane(size_t count, const struct dipole *dipoles, size_t side, const float *restrict coordinates,
                 float height, float *restrict planes) {
#pragma omp parallel for
    for (size_t first = 0; first < side * side; first += CHUNK) {
        float sums[12][CHUNK] = {{0}};
        const float *ys = coordinates + first % side;
        for (size_t source = 0; source < count; source++) {
            const struct dipole d = dipoles[source];
            const float x = K * (coordinates[first / side] - d.position[0]), z = K * (height - d.position[2]);
#pragma omp simd
            for (size_t p = 0; p < CHUNK; p++) {
                float y = K * (ys[p] - d.position[1]), kr_squared = x * x + y * y + z * z, near = 1 / sqrtf(kr_squared);
                float nx = x * near, ny = y * near, nz = z * near;
                LAGGING(wave_re, wave_im, kr_squared * near);
                float one_re = -near * wave_im, one_im = near * wave_re;
                float two_re = one_re + near * one_im, two_im = one_im - near * one_re;
                float three_re = two_re - near * near * one_re, three_im = two_im - near * near * one_im;
                float along_re = 3 * three_re - 2 * one_re, along_im = 3 * three_im - 2 * one_im;
                float dot_re = nx * d.re[0] + ny * d.re[1] + nz * d.re[2];
                float dot_im = nx * d.im[0] + ny * d.im[1] + nz * d.im[2];
                float radial_re = along_re * dot_re - along_im * dot_im;
                float radial_im = along_re * dot_im + along_im * dot_re;
#define COMPONENT(a, b, c, na, nb, nc)                                                          \
    sums[2 * a][p] += radial_re * na - three_re * d.re[a] + three_im * d.im[a];                 \
    sums[2 * a + 1][p] += radial_im * na - three_re * d.im[a] - three_im * d.re[a];             \
    float cross_re##a = d.re[b] * nc - d.re[c] * nb, cross_im##a = d.im[b] * nc - d.im[c] * nb; \
    sums[2 * a + 6][p] += two_re * cross_re##a - two_im * cross_im##a;                          \
    sums[2 * a + 7][p] += two_re * cross_im##a + two_im * cross_re##a;
                COMPONENT(0, 1, 2, nx, ny, nz)
                COMPONENT(1, 2, 0, ny, nz, nx)
                COMPONENT(2, 0, 1, nz, nx, ny)
            }
        }
        for (size_t plane = 0; plane < 12; plane++) {
            for (size_t p = 0; p < CHUNK; p++) {
                planes[plane * side * side + first + p] = sums[plane][p] * (plane < 6 ? ETA : 1) * K / 2;
            }
        }
    }
}
