/* Written by `make generate` from flight/. Edit that, not this. */
#ifndef EN_LAYOUTS_H
#define EN_LAYOUTS_H

#include <stdint.h>

/* Indices into EN_LAYOUTS; the uplink's come first. */
typedef enum {
    EN_RADIO,
    EN_ANTENNAS,
    EN_FORCES,
    EN_ORBIT,
    EN_EPHEMERIS,
    EN_PRIOR,
    EN_RECEIVER,
    EN_PARAMETERS,
    EN_RELAY,
    EN_CLOCK,
    EN_ATTITUDE,
    EN_COUNT,
    EN_TICK,
    EN_PREDICT,
    EN_DUMPS,
    EN_RECALL,
    EN_TARGET,
    EN_MANOEUVRE,
    EN_SAVE,
    EN_RESTORE,
    EN_UPSET,
    EN_EVENT,
    EN_SURVEY,
    EN_LISTEN,
    EN_STATUS,
    EN_ESTIMATE,
    EN_PREDICTION,
    EN_STEER,
    EN_BURN,
    EN_CHECKPOINT,
    EN_FINDINGS,
    EN_CHOICE,
    EN_METER,
    EN_FAULT,
    EN_KINDS
} en_kind;
#define EN_UPLINK_KINDS 24
/* The longest fields of any packet, each way. */
#define EN_UPLINK_BYTES 558
#define EN_DOWNLINK_BYTES 489

/* The link's calibration. */
typedef struct {
    int64_t cycle; /* Ratio, m. Half the returned carrier's wavelength; one-way, all of it */
    int64_t turnaround; /* Ratio. Returned over transmitted frequency */
    int64_t noise_floor; /* Sigma, m. 1σ of a count at unlimited C/N0 */
    int64_t orbiter_tsys; /* Level, K. 0 if the reported C/N0 covers both legs */
    int64_t bias; /* Cycles, cycles/dB. Phase shift with C/N0 above 30 dB-Hz */
} en_radio_message;

/* The patches, on body axes. Without this packet, counts are free of spin. */
typedef struct {
    int64_t centres[9]; /* Metres, m. Each phase centre */
    int64_t dipoles[18]; /* Ratio. Each x and y dipole; x × y is boresight */
} en_antennas_message;

/* Mars's orientation, the Sun and the vehicle's surfaces. */
typedef struct {
    int64_t time; /* Nanos, s. When these values hold; best in the middle of the approach */
    int64_t equator[9]; /* Ratio. Rows: Mars's IAU node, the point 90° east, the pole */
    int64_t meridian; /* Turns, turns. The prime meridian, east of the node */
    int64_t sun[3]; /* Ratio. The Sun's direction */
    int64_t sun_rate[3]; /* Ratio per beat. That direction's rate */
    int64_t sun_tide; /* Ratio per beat². The Sun's GM over its distance cubed */
    int64_t sun_parallax; /* Ratio. Mars's radius over the Sun's distance */
    int64_t pressure; /* Metres per beat². Solar radiation pressure on the vehicle */
    int64_t drag; /* Factor, m²/kg. Drag coefficient times area over mass */
} en_forces_message;

/* Before the prior, declares the next relay. After it, begins a relay's fresh ephemeris. */
typedef struct {
    int64_t relay; /* integer. Whose `ephemeris` packets follow */
    int64_t position_root[6]; /* Sigma, m. Rows 1 to 3 of the lower-triangular root of the covariance of that ephemeris's error, at the prior's epoch */
    int64_t velocity_root[15]; /* Sigma per beat. Rows 4 to 6 of that root */
    int64_t cn0; /* Level, dB-Hz. That its counts would report from 10,000 km */
} en_orbit_message;

/* The next points of a relay's predicted path: that of the last `orbit`, or else the first. */
typedef struct {
    int64_t time; /* Nanos, s. Of the first point; one step after the last packet's last */
    int64_t step; /* Nanos, s. Between points; the same in every packet */
    int64_t points; /* integer. How many of the positions are used */
    int64_t positions[48]; /* Metres, m. The orbiter */
} en_ephemeris_message;

/* What is known at the start. It sets the navigator going; a later one replaces it. */
typedef struct {
    int64_t time; /* Nanos, s. The epoch, inside every relay's ephemeris */
    int64_t position[3]; /* Metres, m. The vehicle, from Mars's centre */
    int64_t velocity[3]; /* Metres per beat. Its velocity */
    int64_t position_root[6]; /* Sigma, m. Rows 1 to 3 of the lower-triangular root of the covariance of that state */
    int64_t velocity_root[15]; /* Sigma per beat. Rows 4 to 6 of that root */
    int64_t orbiter_position_root[6]; /* Sigma, m. Rows 1 to 3 of the lower-triangular root of the covariance of the first relay's error */
    int64_t orbiter_velocity_root[15]; /* Sigma per beat. Rows 4 to 6 of that root */
    int64_t one_way; /* integer. The link: 0 two-way; 1 one-way from the only relay; 2 Proximity-1; 3 as 1, with dilation */
    int64_t offset_sigma; /* Sigma per beat. One-way, 1σ of the clocks' offset in frequency, times c */
    int64_t drift_sigma; /* Sigma per beat². Of that offset's drift */
    int64_t wander; /* Sigma per √beat, m/√s. And their white frequency noise, as a random walk */
} en_prior_message;

/* The settings for making counts from dumps. */
typedef struct {
    int64_t block; /* Nanos, s. The length of 128 dumps */
    int64_t count_time; /* Nanos, s. Counts fall on its multiples from the prior's epoch */
    int64_t least_bandwidth; /* Turns, Hz. The narrow loop's B_L on a weak signal */
    int64_t widest_bandwidth; /* Turns, Hz. And on a strong one; 1/16 of the dump rate at most */
    int64_t loop_snr; /* integer. Between the two, C/N0 over B_L */
    int64_t span; /* Turns, Hz. Searched on each side of the prediction */
    int64_t false_alarm_bits; /* integer. Noise passes one search in 2 to this power */
} en_receiver_message;

/* The whole parameter table, at any time. Until one comes, the quiet values hold. */
typedef struct {
    int64_t vehicle_noise; /* Factor per beat³. Process noise on the vehicle */
    int64_t relay_noise; /* Factor per beat³. Process noise on the relay */
    int64_t relay_distant_noise; /* Factor per beat³. More on the relay while the vehicle is beyond the distant radius */
    int64_t distant_radius; /* Metres, m. From Mars's centre */
    int64_t vehicle_gravity_noise; /* Factor per beat³. For the gravity above degree 4: at the surface, and falling as the radius to the -14 */
    int64_t relay_gravity_noise; /* Factor per beat³. For the error of the field behind the ephemeris: at 250 km, and halving every 25 km */
    int64_t gate; /* Factor. A count is rejected beyond this many σ */
    int64_t prior_gate; /* Factor. A solution is in doubt beyond this many σ from the prior, in six dimensions */
    int64_t ephemeris_gate; /* Factor. The ephemeris's σ is inflated once its errors are found to be this many times as large */
    int64_t impulse_sigma; /* Sigma per beat. The least 1σ on each axis of an unannounced impulse; 0 looks for none */
    int64_t impulse_gate; /* Factor. An impulse is found when the cumulative sum of the innovations passes this many σ */
    int64_t altitude_mask; /* Metres, m. Counts whose ray passes lower are left out; 0 is off */
    int64_t noise_mask; /* Sigma, m. Counts with a larger 1σ are left out */
    int64_t ionosphere_mask; /* Metres, m. Counts with a larger modelled advance are left out */
    int64_t ionosphere_advance; /* Metres, m. Of the phase, along a ray that is level at 300 km under the Sun; 0 is no ionosphere */
    int64_t ionosphere_height; /* Metres, m. The scale height of its top side */
    int64_t ionosphere_night; /* Factor. The share of it that is left at night */
    int64_t ionosphere_time; /* Nanos, s. The correlation time of its error */
    int64_t density; /* Ratio, kg/m³. Of the atmosphere, at `density_radius` */
    int64_t density_radius; /* Metres, m. From Mars's centre */
    int64_t scale_height; /* Metres, m. Of the atmosphere */
    int64_t drag_sigma; /* Factor. 1σ of the vehicle's drag, as a share of it */
    int64_t gm; /* integer, m³/s². Mars's gravitational parameter */
    int64_t gravity_cosines[12]; /* Ratio. Normalised C of degrees 2 to 4 and orders from 0, for a radius of 3396 km */
    int64_t gravity_sines[12]; /* Ratio. S, likewise; order 0 is not used */
} en_parameters_message;

/* What is known of a relay, at any time. Until then, all is 0 but the drag, which is typical. */
typedef struct {
    int64_t relay; /* integer. Its number */
    int64_t antenna[3]; /* Metres, m. From its centre of mass: radial, along and across */
    int64_t antenna_sigma; /* Sigma, m. 1σ of that on each axis */
    int64_t delay; /* Nanos, s. Of its transponder */
    int64_t drag; /* Factor, m²/kg. Drag coefficient times area over mass */
    int64_t drag_sigma; /* Factor. 1σ of the drag in its ephemeris, as a share */
    int64_t drag_time; /* Nanos, s. How long an error of the drag acts, at each pass */
} en_relay_message;

/* How good the vehicle's clock is, at any time. Until then, it is perfect. */
typedef struct {
    int64_t offset_sigma; /* Sigma, of milliseconds, s. 1σ of the time tags at the prior's epoch */
    int64_t rate_sigma; /* Sigma, of millionths. 1σ of the oscillator's fractional frequency */
} en_clock_message;

/* The body frame: `axes` turned about their z by `spin`. */
typedef struct {
    int64_t time; /* Nanos, s. The epoch */
    int64_t axes[9]; /* Ratio. Rows x, y and z; z is the spin axis */
    int64_t spin; /* Turns, turns. Never wrapped, since each turn winds up the carrier */
    int64_t spin_rate; /* Turns per beat. Its rate */
} en_attitude_message;

/* One total phase count. */
typedef struct {
    int64_t time; /* Nanos, s. Of reception */
    int64_t arc; /* integer. Changes whenever the phase may have lost continuity */
    int64_t phase; /* Cycles, cycles. Received less nominal; rises as range closes */
    int64_t cn0; /* Level, dB-Hz. Signal to noise density */
    int64_t tsys; /* Level, K. System noise temperature */
    int64_t antenna; /* integer. The patch in use */
    int64_t previous_antenna; /* integer. The one before it */
    int64_t since_switch; /* Nanos, s. Time since the change from one to the other */
} en_count_message;

/* Time has passed without a count. */
typedef struct {
    int64_t time; /* Nanos, s. Now */
} en_tick_message;

/* Asks for the state at a radius, or at an epoch. */
typedef struct {
    int64_t time; /* Nanos, s. The epoch, if `radius` is 0 */
    int64_t radius; /* Metres, m. The entry radius */
} en_predict_message;

/* A block of correlator outputs. The antennas are as at its end. */
typedef struct {
    int64_t time; /* Nanos, s. The start of the first dump */
    int64_t phase; /* Cycles, cycles. The oscillator's, at `time` */
    int64_t frequency; /* Turns, Hz. The oscillator's, above nominal, at `time` */
    int64_t rate; /* Turns, Hz/s. Its rate, through the block */
    int64_t tsys; /* Level, K. System noise temperature */
    int64_t antenna; /* integer. The patch in use */
    int64_t previous_antenna; /* integer. The one before it */
    int64_t since_switch; /* Nanos, s. Time since the change from one to the other */
    int64_t dumps[256]; /* integer. I and Q of each */
} en_dumps_message;

/* Asks for the latest estimate. */
typedef struct {
    int64_t time; /* Nanos, s. Its epoch, from `steer` */
} en_recall_message;

/* Asks for the burn that reaches a position at an epoch. */
typedef struct {
    int64_t time; /* Nanos, s. Of the burn. The navigator moves to it, as for a tick */
    int64_t arrival; /* Nanos, s. The target's epoch, within 48 hours after that */
    int64_t position[3]; /* Metres, m. The target */
    int64_t limit; /* Metres per beat. The largest Δv allowed */
} en_target_message;

/* An impulsive burn that is being made, or will be. There may be four. */
typedef struct {
    int64_t time; /* Nanos, s. Not before the navigator's, and after any other burn */
    int64_t delta_v[3]; /* Metres per beat. As commanded */
    int64_t proportional; /* Ratio. 1σ on each axis, as a share of its size */
    int64_t fixed; /* Sigma per beat. And 1σ whatever its size */
} en_manoeuvre_message;

/* Asks for a part of a checkpoint. */
typedef struct {
    int64_t part; /* integer. From 0 */
} en_save_message;

/* Gives back a part of a checkpoint. */
typedef struct {
    int64_t version; /* integer. Of the checkpoint's format */
    int64_t part; /* integer. From 0 */
    int64_t parts; /* integer. In the whole checkpoint */
    int64_t crc; /* integer. CRC-16 of the upload's sum, and of all words so far */
    int64_t words[60]; /* integer. Of the state, and then of the count log */
} en_restore_message;

/* Resets the software, or for a test flips one bit of its memory. */
typedef struct {
    int64_t region; /* integer. 0 resets; 1 the state, 2 its snapshot, 3 the log, 4 the ephemeris */
    int64_t word; /* integer. Or entry, or point, of which each relay has 1536. Past the end, nothing happens */
    int64_t bit; /* integer. 0 is the least */
} en_upset_message;

/* An announced impulse on any craft, past or to come. There may be sixteen. */
typedef struct {
    int64_t time; /* Nanos, s. Not before the prior's epoch */
    int64_t body; /* integer. 0 for the vehicle, or the relay's number */
    int64_t delta_v[3]; /* Metres per beat. Its mean; a relay's ephemeris must not hold it */
    int64_t sigma; /* Sigma per beat. 1σ on each axis */
} en_event_message;

/* Asks what the navigator has found. */
typedef struct {
    int64_t relay; /* integer. About which relay */
} en_survey_message;

/* Turns the radio to a relay, or asks the navigator to choose one. */
typedef struct {
    int64_t time; /* Nanos, s. If this is later than the navigator's, it moves there, as for a tick */
    int64_t relay; /* integer. Whose counts or dumps follow; 0 leaves it to the navigator */
    int64_t span; /* Nanos, s. How far to look ahead; with 0, nothing is foreseen */
    int64_t hail; /* Nanos, s. From a change of relay to its first count */
    int64_t radius; /* Metres, m. The entry radius */
    int64_t least_cn0; /* Level, dB-Hz. A weaker link is taken to give no count */
} en_listen_message;

/* Answers a refused packet, and any that has no other answer. */
typedef struct {
    int64_t version; /* integer. Of the packet formats */
    int64_t refusal; /* integer. 0 if the packet was taken, or else the reason */
    int64_t refused; /* integer. Packets refused so far */
    int64_t repairs; /* integer. Times that the state has been mended */
} en_status_message;

/* Answers a count, a tick or a recall. */
typedef struct {
    int64_t time; /* Nanos, s. Of that packet */
    int64_t position[3]; /* Metres, m. The vehicle, from Mars's centre */
    int64_t velocity[3]; /* Metres per beat. Its velocity */
    int64_t position_root[6]; /* Sigma, m. Rows 1 to 3 of the lower-triangular root of the covariance of that state */
    int64_t velocity_root[15]; /* Sigma per beat. Rows 4 to 6 of that root */
    int64_t doubts; /* integer. One bit for each reason not to trust this; 0 means valid */
    int64_t used; /* integer. Counts in this solution */
    int64_t rejected; /* integer. Counts that failed the gate */
    int64_t orbiter_position[3]; /* Metres, m. The correction to the heard relay's ephemeris */
    int64_t orbiter_velocity[3]; /* Metres per beat. Its rate */
    int64_t verdict; /* integer. What became of the count */
    int64_t innovation; /* Sigma, m. Measured less predicted range */
    int64_t innovation_sigma; /* Sigma, m. Its predicted 1σ */
    int64_t noise_scale; /* Factor. Noise as found, over noise as claimed */
    int64_t passes; /* integer. Refinement passes finished */
} en_estimate_message;

/* Answers a predict. */
typedef struct {
    int64_t time; /* Nanos, s. The epoch reached */
    int64_t position[3]; /* Metres, m. The vehicle, from Mars's centre */
    int64_t velocity[3]; /* Metres per beat. Its velocity */
    int64_t position_root[6]; /* Sigma, m. Rows 1 to 3 of the lower-triangular root of the covariance of that state */
    int64_t velocity_root[15]; /* Sigma per beat. Rows 4 to 6 of that root */
    int64_t doubts; /* integer. One bit for each reason not to trust this; 0 means valid */
    int64_t used; /* integer. Counts in this solution */
    int64_t rejected; /* integer. Counts that failed the gate */
    int64_t b_plane[2]; /* Metres, m. B·T and B·R, with T in Mars's equator; 0 if the orbit is bound */
    int64_t path_angle; /* Turns, turns. The flight path, above the horizon */
} en_prediction_message;

/* Answers a block of dumps. */
typedef struct {
    int64_t time; /* Nanos, s. The start of the block after next, for which this is meant */
    int64_t frequency; /* Turns, Hz. The oscillator's, above nominal, at `time` */
    int64_t rate; /* Turns, Hz/s. Its rate, through the block */
    int64_t state; /* integer. 0 searching, 1 confirming, 2 pulling in, 3 locked */
    int64_t cn0; /* Level, dB-Hz. The carrier's, in states 2 and 3 */
    int64_t bandwidth; /* Turns, Hz. The narrow loop's, likewise */
    int64_t epoch; /* Nanos, s. The navigator's; when it moves, there is an estimate to recall */
    int64_t arc; /* integer. Of the count that this block made at `epoch`; 0 if it made none */
    int64_t phase; /* Cycles, cycles. Of that count */
} en_steer_message;

/* Answers a target. */
typedef struct {
    int64_t time; /* Nanos, s. Of the burn */
    int64_t verdict; /* integer. 0 fire; 1 the solution is not valid; 2 over the limit; 3 none found */
    int64_t delta_v[3]; /* Metres per beat. Zero, unless it is to fire */
    int64_t miss[3]; /* Metres, m. The predicted position less the target, without the burn */
} en_burn_message;

/* Answers a save. */
typedef struct {
    int64_t version; /* integer. Of the checkpoint's format */
    int64_t part; /* integer. From 0 */
    int64_t parts; /* integer. In the whole checkpoint */
    int64_t crc; /* integer. CRC-16 of the upload's sum, and of all words so far */
    int64_t words[60]; /* integer. Of the state, and then of the count log */
} en_checkpoint_message;

/* Answers a survey. */
typedef struct {
    int64_t time; /* Nanos, s. The navigator's */
    int64_t impulses; /* integer. How many unannounced impulses were found; the rest are zeros */
    int64_t starts[8]; /* Nanos, s. Each came after this */
    int64_t ends[8]; /* Nanos, s. And before this */
    int64_t bodies[8]; /* integer. As in `event`, or -k if it may be on the vehicle or relay k */
    int64_t sigmas[8]; /* Sigma per beat. 1σ that is allowed for it, on each axis */
    int64_t masked; /* integer. Counts that a mask left out, or whose relay was */
    int64_t inflation; /* Factor. The ephemeris's σ as found, over its σ as claimed */
    int64_t prior_distance; /* Factor. The solution's distance from the prior, in σ */
    int64_t antenna[3]; /* Metres, m. The relay's antenna, as estimated */
    int64_t clock_offset; /* Sigma, of milliseconds, s. Time tags less true time, at the prior's epoch */
    int64_t clock_rate; /* Sigma, of millionths. The oscillator's fractional frequency */
} en_findings_message;

/* Answers a listen. */
typedef struct {
    int64_t time; /* Nanos, s. The navigator's */
    int64_t relay; /* integer. To which the radio now listens */
    int64_t silent; /* integer. Bit k is set if relay k gave no count when it should have */
    int64_t dropped; /* integer. Bit k is set if relay k is left out for not fitting */
    int64_t sigmas[3]; /* Sigma, m. The σ of position at entry after listening to each relay; 0 if it was not foreseen */
} en_choice_message;

/* From a board, not the core: at the start and after each answer, what that answer cost. */
typedef struct {
    int64_t total; /* integer. Ticks of the board's timer */
    int64_t live; /* integer. Those of the live filter */
    int64_t refinement; /* integer. Those of the refinement */
    int64_t stack; /* integer. The most bytes of stack ever used */
} en_meter_message;

/* From a board: the processor has trapped, and will halt. */
typedef struct {
    int64_t trap; /* integer. The SPARC's trap type */
    int64_t address; /* integer. Of the instruction */
} en_fault_message;

typedef union {
    int64_t words[264];
    en_radio_message radio;
    en_antennas_message antennas;
    en_forces_message forces;
    en_orbit_message orbit;
    en_ephemeris_message ephemeris;
    en_prior_message prior;
    en_receiver_message receiver;
    en_parameters_message parameters;
    en_relay_message relay;
    en_clock_message clock;
    en_attitude_message attitude;
    en_count_message count;
    en_tick_message tick;
    en_predict_message predict;
    en_dumps_message dumps;
    en_recall_message recall;
    en_target_message target;
    en_manoeuvre_message manoeuvre;
    en_save_message save;
    en_restore_message restore;
    en_upset_message upset;
    en_event_message event;
    en_survey_message survey;
    en_listen_message listen;
} en_uplink_message;

typedef union {
    int64_t words[64];
    en_status_message status;
    en_estimate_message estimate;
    en_prediction_message prediction;
    en_steer_message steer;
    en_burn_message burn;
    en_checkpoint_message checkpoint;
    en_findings_message findings;
    en_choice_message choice;
    en_meter_message meter;
    en_fault_message fault;
} en_downlink_message;

typedef struct {
    uint8_t last; /* its number of words, less 1 */
    uint8_t bytes;
    int8_t low, high; /* places in EN_LIMITS, negated for a limit below 0 */
} en_field;

typedef struct {
    uint16_t apid, bytes;
    uint8_t first_field, fields;
} en_layout;

extern const int64_t EN_LIMITS[96];
extern const en_field EN_FIELDS[199];
extern const en_layout EN_LAYOUTS[EN_KINDS];

#endif
