# Sourced by the tests that start several ranks on this machine.
# shellcheck shell=bash
built_with MPI || skip "built without MPI"
command -v mpirun >/dev/null || skip "there is no mpirun"
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 \
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1

ranks() {
    timeout 200 mpirun -np "$@" </dev/null
}
