/* The chain's serial steps on OpenCL. The build puts their headers in front of this. */
__kernel void steps(struct step_launch launch, __global char *a, __global char *b, __global char *c,
                    __global char *d, __global struct table_top *top)
{
    __global void *const tiles[] = {a, b, c, d};
    step_apply(&launch, tiles, top);
}
