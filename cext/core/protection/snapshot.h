/* The navigator's changing state as a row of words. Their order is the checkpoint's format.
 *
 * Words that come back are clamped to the range of their kind, so no row can lead the code astray.
 */
#ifndef EN_SNAPSHOT_H
#define EN_SNAPSHOT_H

#include "navigator.h"

int en_snapshot_parts(const en_navigator *navigator);
int en_snapshot_words(const en_navigator *navigator);
en_word en_snapshot_clamped(const en_navigator *navigator, en_word word, int kind);
/* Returns their sum, modulo 2^64. With a null row it gives only that. */
uint64_t en_snapshot_take(en_navigator *navigator, en_spin *spin, en_word *row);
void en_snapshot_put(en_navigator *navigator, en_spin *spin, en_word *row);
/* In the state itself, as an upset would. */
void en_snapshot_flip(en_navigator *navigator, en_spin *spin, int word, en_word bits);

#endif
