/* Undoes a receiver's filtering, one frame at a time. */
#pragma once
#include "dsp/frame.h"

/* Fits a filter that turns `levels` into `signs` as nearly as it can, and gives its output. */
void equalize(const float *levels, const float signs[FRAME_BITS], float equalized[FRAME_BITS]);
/* Puts back what a high-pass filter took from runs of equal bits. False if the levels show no such filter.
   Both arrays have FRAME_MARGIN more on each side. */
bool restore_droop(const float *levels, float *restored);
