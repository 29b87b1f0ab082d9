/* Undoes a receiver's filtering, one frame at a time. */
#pragma once
#include "dsp/frame.h"

/* Fits a filter that turns `levels` into `signs` as nearly as it can, and gives its output. */
void equalize(const float *levels, const float signs[FRAME_BITS], float equalized[FRAME_BITS]);
