# make bench [BENCH='SUITE... OPTIONS']; bench/main.py lists the suites.
EXTRA_PROGRAMS = bench/rate
bench_rate_SOURCES = bench/rate.c
bench_rate_LDADD = libcore.la
EXTRA_DIST += bench/run bench/cluster.py bench/cluster_peer.c bench/molecules.py bench/programs.py bench/jobs.py bench/lapack.py \
	bench/main.py bench/measure.py bench/paper.py bench/simulate.py bench/speed.py bench/trials.py \
	bench/tuning.py bench/replay.py bench/gpu.py bench/accuracy.py bench/calls.py bench/small.py \
	bench/matrices.py bench/vendor_check.c bench/eigen_peer.cpp \
	bench/campaign.py bench/checks.py bench/entries.py bench/precise.py bench/tenfold.py bench/network.py bench/links.py bench/spectra.py bench/cuda/cusolver_peer.c

.PHONY: bench
bench: all
	$(srcdir)/bench/run '$(abs_builddir)' $(BENCH)
