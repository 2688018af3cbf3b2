/* Filter trials on OpenCL. The build puts entry.h, band.h and device_trials.h in front of this, and
 * each program has its own WIDTH and PARTS. */
__kernel void trials(struct trial_launch launch, __global double *x, __global double *scores,
                     __global const double *band, __global double *workspace)
{
    trial_apply(&launch, WIDTH, PARTS, x, scores, band, workspace, (int)get_global_id(0));
}
