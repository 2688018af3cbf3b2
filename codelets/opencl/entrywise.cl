/* The entrywise kernels on OpenCL. The build puts entry.h and entrywise.h in front of this. */
__kernel void entrywise(struct launch launch, __global char *a, __global char *b, __global char *c,
                        __global char *d)
{
    __global void *const tiles[] = {a, b, c, d};
    entry_apply(&launch, tiles, (int)get_global_id(0), (int)get_global_id(1));
}
