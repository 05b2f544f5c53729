#include "orbit.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A degree is left out where (R/r)^n falls below this. Its term is then under 1e-14 m/s^2. */
#define NEGLIGIBLE 1e-9
#define STAGES 7

/* Orders that are summed side by side. Each lane has its own sums, so the bits of the result do not
 * depend on how wide the processor's vectors are. */
#define LANES 4
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define ON_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define ON_WIDE_VECTORS
#endif
#define LINE_BYTES 64

/* The field is in Pines's formulation, which has no singularity at the poles. A[n][m](u) is the
 * m-th derivative of the Legendre polynomial, normalised as the coefficients are. Its leading
 * coefficient is moved into the table, which leaves a polynomial with the cheapest recursion:
 *
 *     B[m][m] = 1,    B[n][m] = u B[n - 1][m] - two_back B[n - 2][m].
 *
 * A row holds LANES orders m at one n - m. The table has all rows of the first LANES orders, then
 * those of the next. */
typedef struct {
    lanes two_back; /* for the next row */
    lanes cosine, sine;
    lanes slope_cosine, slope_sine; /* of order m - 1, whose dA/du is an A[n][m] */
} table_row;

/* For each order, sums over degree of (R/r)^n B times a column of the table. */
typedef struct {
    lanes cosine, sine;
    lanes slope_cosine, slope_sine;
    lanes running_cosine, running_sine; /* `cosine` and `sine` as they stand, added at each row */
} sums;

static size_t row_count(int degree)
{
    size_t rows = 0;
    for (int first = 0; first <= degree; first += LANES)
        rows += (size_t)(degree - first + 1);
    return rows;
}

int sim_scratch_size(int degree)
{
    return (int)((row_count(degree) * sizeof(table_row) + LINE_BYTES) / sizeof(double));
}

/* `leading` is the leading coefficient of A[m][m]. */
static void tabulate_order(const sim_forces *f, int m, double leading, table_row *rows)
{
    const int lane = m % LANES;
    for (int n = m; n <= f->degree; n++, rows++) {
        const int at = n * (f->degree + 1) + m;
        const double up = n + m, down = n - m;
        if (n > m)
            leading *= sqrt((2.0 * n + 1) * (2.0 * n - 1) / (up * down));
        rows->two_back[lane] = up * down / ((2.0 * n + 1) * (2.0 * n - 1));
        if (n == 0)
            continue; /* the central term is added last, so that the sums keep their digits */
        rows->cosine[lane] = leading * f->cosine[at];
        rows->sine[lane] = leading * f->sine[at];
        if (m > 0) {
            const double slope = leading * sqrt((down + 1) * up / (m == 1 ? 2 : 1));
            rows->slope_cosine[lane] = slope * f->cosine[at - 1];
            rows->slope_sine[lane] = slope * f->sine[at - 1];
        }
    }
}

/* The table starts on a cache line, so that no vector straddles two. */
static const table_row *tabulate(const sim_forces *f, double *scratch)
{
    table_row *const table =
        (table_row *)(scratch + (0 - (uintptr_t)scratch) % LINE_BYTES / sizeof *scratch);
    table_row *rows = table;
    double diagonal = 1;
    memset(table, 0, row_count(f->degree) * sizeof *table);
    for (int first = 0; first <= f->degree; rows += f->degree - first + 1, first += LANES)
        for (int m = first; m < first + LANES && m <= f->degree; m++) {
            if (m > 0)
                diagonal *= sqrt((m == 1 ? 2 : 1) * (2.0 * m + 1) / (2.0 * m));
            tabulate_order(f, m, diagonal, rows);
        }
    return table;
}

/* `powers` holds (R/r)^m, and `ratio` is R/r. Nearly all of a propagation's time is spent here. */
static inline void sum_degrees(const table_row *rows, int count, const lanes *powers, double ratio,
                               double u, sums *out)
{
    const double once = u * ratio, twice = ratio * ratio;
    lanes b = *powers, before = {0};
    sums sum = {0};
    for (const table_row *end = rows + count; rows < end; rows++) {
        const lanes next = once * b - twice * rows->two_back * before;
        sum.cosine += b * rows->cosine;
        sum.sine += b * rows->sine;
        sum.running_cosine += sum.cosine;
        sum.running_sine += sum.sine;
        sum.slope_cosine += b * rows->slope_cosine;
        sum.slope_sine += b * rows->slope_sine;
        before = b;
        b = next;
    }
    *out = sum;
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static int highest_degree(const sim_forces *f, double ratio)
{
    const double fall = log(ratio);
    return f->degree * fall < log(NEGLIGIBLE) ? (int)(log(NEGLIGIBLE) / fall) : f->degree;
}

/* Position and acceleration on Mars-fixed axes. */
ON_WIDE_VECTORS static void field(const sim_forces *f, const table_row *rows,
                                  const double position[3], double out[3])
{
    const double r = sqrt(dot(position, position)), ratio = f->radius / r;
    const double s = position[0] / r, t = position[1] / r, u = position[2] / r;
    const int top = highest_degree(f, ratio);
    double gradient[3] = {0, 0, 0}, radial = 0, power = 1;
    double re = 1, im = 0, re_before = 0, im_before = 0; /* (s + it)^m and (s + it)^(m - 1) */
    for (int first = 0; first <= top; rows += f->degree - first + 1, first += LANES) {
        lanes powers = {0};
        sums sum;
        for (int i = 0; i < LANES; i++, power *= ratio)
            powers[i] = power;
        sum_degrees(rows, top - first + 1, &powers, ratio, u, &sum);
        for (int i = 0; i < LANES; i++) {
            const double m = first + i, c = sum.cosine[i], d = sum.sine[i];
            gradient[0] += m * (c * re_before + d * im_before);
            gradient[1] += m * (d * re_before - c * im_before);
            gradient[2] += sum.slope_cosine[i] * re_before + sum.slope_sine[i] * im_before;
            /* Each term is wanted n + 1 times, which the running sums give without products. */
            radial += ((top + i + 2) * c - sum.running_cosine[i]) * re +
                      ((top + i + 2) * d - sum.running_sine[i]) * im;
            re_before = re;
            im_before = im;
            re = s * re_before - t * im_before;
            im = s * im_before + t * re_before;
        }
    }
    const double direction[3] = {s, t, u};
    radial = f->cosine[0] + (radial + dot(gradient, direction));
    for (int i = 0; i < 3; i++)
        out[i] = f->gm / (r * r) * (gradient[i] - radial * direction[i]);
}

static void add_mars(const sim_forces *f, const table_row *table, const sim_sky *sky,
                     const double r[3], double acceleration[3])
{
    const double c = cos(sky->meridian), s = sin(sky->meridian);
    const double x = dot(sky->equator[0], r), y = dot(sky->equator[1], r);
    const double fixed[3] = {c * x + s * y, c * y - s * x, dot(sky->equator[2], r)};
    double gravity[3];
    field(f, table, fixed, gravity);
    for (int i = 0; i < 3; i++)
        acceleration[i] += sky->equator[0][i] * (c * gravity[0] - s * gravity[1]) +
                           sky->equator[1][i] * (s * gravity[0] + c * gravity[1]) +
                           sky->equator[2][i] * gravity[2];
}

/* The Sun's third-body gravity, and solar radiation pressure outside a cylindrical shadow. */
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

static void rates(const sim_forces *f, const table_row *table, const sim_sky *sky,
                  const double state[6], double out[6])
{
    for (int i = 0; i < 3; i++) {
        out[i] = state[3 + i];
        out[3 + i] = 0;
    }
    add_mars(f, table, sky, state, out + 3);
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
    const table_row *table = tabulate(forces, scratch);
    for (int n = 0;; n++, path += 9) {
        double k[STAGES][6], state[6];
        if (!(dot(path, path) >= floor_radius * floor_radius))
            return n - 1;
        rates(forces, table, &sky[n], path, k[0]);
        memcpy(path + 6, k[0] + 3, 3 * sizeof *path);
        if (n == steps)
            return n;
        for (int stage = 1; stage < STAGES; stage++) {
            sim_sky now = sky[n];
            now.meridian += forces->spin_rate * NODES[stage] * step;
            for (int i = 0; i < 3; i++)
                now.sun[i] += NODES[stage] * (sky[n + 1].sun[i] - sky[n].sun[i]);
            combine(path, step, stage, k, state);
            rates(forces, table, &now, state, k[stage]);
        }
        combine(path, step, STAGES, k, path + 9);
    }
}
