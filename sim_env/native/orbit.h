/* Truth propagation about Mars. SI units, ICRF axes. cffi reads this file, so it has no directives.
 */

typedef struct {
    double gm, radius;
    int degree;
    const double *cosine, *sine; /* [degree + 1][degree + 1], fully normalised */
    double spin_rate;            /* of Mars and its atmosphere, rad/s */
    double sun_gm;               /* 0 leaves the Sun's gravity out */
    double pressure; /* solar radiation pressure's acceleration times distance^2, m^3/s^2 */
    double drag;     /* half of Cd A / m times the density at drag_radius, 1/m */
    double drag_radius, scale_height;
} sim_forces;

/* The slow surroundings at one node of the time grid. */
typedef struct {
    double equator[3][3]; /* rows: node, east, pole */
    double meridian;      /* rad */
    double sun[3];
} sim_sky;

/* Doubles of scratch space that sim_propagate needs. */
int sim_scratch_size(int degree);

/* path is [steps + 1][9]: position, velocity, acceleration. The caller sets the first state.
 * sky is [steps + 1]. Returns the steps taken, which are fewer if the path sank below floor_radius.
 */
int sim_propagate(const sim_forces *forces, const sim_sky *sky, double step, int steps,
                  double floor_radius, double *path, double *scratch);
