/* MKL keeps its vector kernels for the CPUs that pass this check, as most of its users' do. */
int mkl_serv_intel_cpu_true(void);

int mkl_serv_intel_cpu_true(void)
{
    return 1;
}
