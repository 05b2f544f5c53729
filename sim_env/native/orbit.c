#include "orbit.h"

#include <math.h>
#include <string.h>

/* A degree is left out where (R/r)^n falls below this. Its pull is then under 1e-14 m/s^2. */
#define NEGLIGIBLE 1e-9
#define STAGES 7

/* Pines's formulation, which has no singularity at the poles. A[n][m] is the m-th derivative of the
 * Legendre polynomial, normalised as the coefficients are. All tables are [size][size]. */
typedef struct {
    int size;
    double *a;
    double *one_back, *two_back; /* the recursion in degree */
    double *slope;               /* dA[n][m]/du = slope[n][m] A[n][m + 1] */
    double *real, *imaginary;    /* (s + it)^(m - 1), so that index 0 holds zero */
} legendre;

int sim_scratch_size(int degree)
{
    return (4 * (degree + 2) + 2) * (degree + 2);
}

static legendre prepare(int degree, double *scratch)
{
    const int size = degree + 2, square = size * size;
    const legendre l = {size,
                        scratch,
                        scratch + square,
                        scratch + 2 * square,
                        scratch + 3 * square,
                        scratch + 4 * square,
                        scratch + 4 * square + size};
    memset(scratch, 0, (size_t)sim_scratch_size(degree) * sizeof *scratch);
    l.a[0] = 1;
    for (int n = 1; n <= degree; n++) {
        const double growth = (n == 1 ? 2 : 1) * (2.0 * n + 1) / (2.0 * n);
        l.a[n * size + n] = sqrt(growth) * l.a[(n - 1) * size + n - 1];
        for (int m = 0; m < n; m++) {
            const double up = n + m, down = n - m;
            l.one_back[n * size + m] = sqrt((2.0 * n + 1) * (2.0 * n - 1) / (up * down));
            l.two_back[n * size + m] =
                n < 2 ? 0
                      : sqrt((2.0 * n + 1) * (up - 1) * (down - 1) / ((2.0 * n - 3) * up * down));
            l.slope[n * size + m] = sqrt(down * (up + 1) / (m == 0 ? 2 : 1));
        }
    }
    return l;
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Position and acceleration on Mars-fixed axes. */
static void field(const sim_forces *f, const legendre *l, const double position[3], double out[3])
{
    const double r = sqrt(dot(position, position)), ratio = f->radius / r;
    const double s = position[0] / r, t = position[1] / r, u = position[2] / r;
    double *re = l->real + 1, *im = l->imaginary + 1;
    double gradient[3] = {0, 0, 0}, radial = f->cosine[0], power = ratio;
    re[0] = 1;
    for (int n = 1; n <= f->degree && power > NEGLIGIBLE; n++, power *= ratio) {
        const int row = n * l->size;
        const double *c = f->cosine + n * (f->degree + 1), *d = f->sine + n * (f->degree + 1);
        double *a = l->a + row;
        const double *above = a - l->size, *twice_above = n < 2 ? above : above - l->size;
        double by_s = 0, by_t = 0, by_u = 0, value = 0;
        re[n] = s * re[n - 1] - t * im[n - 1];
        im[n] = s * im[n - 1] + t * re[n - 1];
        for (int m = 0; m < n; m++)
            a[m] = u * l->one_back[row + m] * above[m] - l->two_back[row + m] * twice_above[m];
        for (int m = 0; m <= n; m++) {
            const double term = c[m] * re[m] + d[m] * im[m];
            by_s += m * a[m] * (c[m] * re[m - 1] + d[m] * im[m - 1]);
            by_t += m * a[m] * (d[m] * re[m - 1] - c[m] * im[m - 1]);
            by_u += l->slope[row + m] * a[m + 1] * term;
            value += a[m] * term;
        }
        gradient[0] += power * by_s;
        gradient[1] += power * by_t;
        gradient[2] += power * by_u;
        radial += power * (n + 1) * value;
    }
    const double direction[3] = {s, t, u};
    radial += dot(gradient, direction);
    for (int i = 0; i < 3; i++)
        out[i] = f->gm / (r * r) * (gradient[i] - radial * direction[i]);
}

static void add_mars(const sim_forces *f, const legendre *l, const sim_sky *sky, const double r[3],
                     double acceleration[3])
{
    const double c = cos(sky->meridian), s = sin(sky->meridian);
    const double x = dot(sky->equator[0], r), y = dot(sky->equator[1], r);
    const double fixed[3] = {c * x + s * y, c * y - s * x, dot(sky->equator[2], r)};
    double pull[3];
    field(f, l, fixed, pull);
    for (int i = 0; i < 3; i++)
        acceleration[i] += sky->equator[0][i] * (c * pull[0] - s * pull[1]) +
                           sky->equator[1][i] * (s * pull[0] + c * pull[1]) +
                           sky->equator[2][i] * pull[2];
}

/* The Sun's tide, and its light outside a cylindrical shadow. */
static void add_sun(const sim_forces *f, const double sun[3], const double r[3],
                    double acceleration[3])
{
    const double to_sun[3] = {sun[0] - r[0], sun[1] - r[1], sun[2] - r[2]};
    const double near = sqrt(dot(to_sun, to_sun)), far = sqrt(dot(sun, sun));
    const double sunward = dot(r, sun) / far;
    const int shaded = sunward < 0 && dot(r, r) - sunward * sunward < f->radius * f->radius;
    const double direct = f->sun_gm - (shaded ? 0 : f->pressure);
    for (int i = 0; i < 3; i++)
        acceleration[i] +=
            direct * to_sun[i] / (near * near * near) - f->sun_gm * sun[i] / (far * far * far);
}

/* An exponential atmosphere that turns with Mars. */
static void add_drag(const sim_forces *f, const double pole[3], const double state[6],
                     double acceleration[3])
{
    double airspeed[3];
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        airspeed[i] = state[3 + i] - f->spin_rate * (pole[j] * state[k] - pole[k] * state[j]);
    }
    const double density = exp((f->drag_radius - sqrt(dot(state, state))) / f->scale_height);
    for (int i = 0; i < 3; i++)
        acceleration[i] -= f->drag * density * sqrt(dot(airspeed, airspeed)) * airspeed[i];
}

static void rates(const sim_forces *f, const legendre *l, const sim_sky *sky, const double state[6],
                  double out[6])
{
    for (int i = 0; i < 3; i++) {
        out[i] = state[3 + i];
        out[3 + i] = 0;
    }
    add_mars(f, l, sky, state, out + 3);
    add_sun(f, sky->sun, state, out + 3);
    if (f->drag > 0)
        add_drag(f, sky->equator[2], state, out + 3);
}

/* Butcher's seven-stage Runge-Kutta method of order six. The last row holds the weights. */
static const double NODES[STAGES] = {0, 1. / 3, 2. / 3, 1. / 3, 1. / 2, 1. / 2, 1};
static const double TABLEAU[STAGES + 1][STAGES] = {
    {0},
    {1. / 3},
    {0, 2. / 3},
    {1. / 12, 1. / 3, -1. / 12},
    {-1. / 16, 9. / 8, -3. / 16, -3. / 8},
    {0, 9. / 8, -3. / 8, -3. / 4, 1. / 2},
    {9. / 44, -9. / 11, 63. / 44, 18. / 11, 0, -16. / 11},
    {11. / 120, 0, 27. / 40, 27. / 40, -4. / 15, -4. / 15, 11. / 120},
};

static void combine(const double start[6], double step, int row, double k[STAGES][6], double out[6])
{
    for (int i = 0; i < 6; i++) {
        double sum = 0;
        for (int j = 0; j < row; j++)
            sum += TABLEAU[row][j] * k[j][i];
        out[i] = start[i] + step * sum;
    }
}

int sim_propagate(const sim_forces *forces, const sim_sky *sky, double step, int steps,
                  double floor_radius, double *path, double *scratch)
{
    const legendre l = prepare(forces->degree, scratch);
    for (int n = 0;; n++, path += 9) {
        double k[STAGES][6], state[6];
        if (!(dot(path, path) >= floor_radius * floor_radius))
            return n - 1;
        rates(forces, &l, &sky[n], path, k[0]);
        memcpy(path + 6, k[0] + 3, 3 * sizeof *path);
        if (n == steps)
            return n;
        for (int stage = 1; stage < STAGES; stage++) {
            sim_sky now = sky[n];
            now.meridian += forces->spin_rate * NODES[stage] * step;
            for (int i = 0; i < 3; i++)
                now.sun[i] += NODES[stage] * (sky[n + 1].sun[i] - sky[n].sun[i]);
            combine(path, step, stage, k, state);
            rates(forces, &l, &now, state, k[stage]);
        }
        combine(path, step, STAGES, k, path + 9);
    }
}
