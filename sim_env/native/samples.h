/* Sampled signals. cffi reads this file, so it has no directives. */

/* A stretch of constant frequency and level. */
typedef struct {
    double phase;     /* cycles, at its first sample */
    double step;      /* cycles a sample */
    double amplitude; /* of the complex signal, in the output's units */
} sim_tone;

/* What lasts from one call to the next. */
typedef struct {
    uint64_t noise_state, data_state; /* anything */
    const float *noise;               /* 65536 equally likely values */
    double chip_step, chip_phase;     /* half symbols a sample; and from 0 to 1, within one */
    int half, bit;
    bool manchester, idle;  /* idle data is all ones in Manchester, and alternates in NRZ */
    double plain, keyed[2]; /* the signal is the tone times plain + data · keyed */
} sim_sampler;

/* Writes tones × length samples: pairs of I and Q, or only the real part. */
void sim_sample(sim_sampler *sampler, const sim_tone *tones, int count, int length, bool real,
                int16_t *out);
