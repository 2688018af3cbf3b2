#include "base/quota.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/text.h"

/* Below this, reading the limits would cost more than the job. */
static const double SMALL_BYTES = 4e6;

/* The number at place `field` after `key` on the first line that starts with it, or NaN. */
static double read_number(const char *folder, const char *name, const char *key, int field)
{
    char path[2 * PATH_MAX], line[256];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    double value = NAN;
    while (file && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *at = line + strlen(key), *end = NULL;
        for (int k = 0; k <= field; k++, at = end) {
            value = parse_double(at, &end);
            value = end == at ? NAN : value;
        }
        break;
    }
    if (file)
        fclose(file);
    return value;
}

static double cores_in(const char *folder)
{
    double v2 = read_number(folder, "cpu.max", "", 0) / read_number(folder, "cpu.max", "", 1);
    double v1 = read_number(folder, "cpu.cfs_quota_us", "", 0) /
                read_number(folder, "cpu.cfs_period_us", "", 0);
    return fmin(v2, v1 > 0 ? v1 : NAN);
}

/* In v1 the plain keys leave out the groups below, where a batch system's processes are. */
static double cached_bytes_in(const char *folder)
{
    return fmax(read_number(folder, "memory.stat", "inactive_file ", 0) +
                    read_number(folder, "memory.stat", "active_file ", 0),
                read_number(folder, "memory.stat", "total_inactive_file ", 0) +
                    read_number(folder, "memory.stat", "total_active_file ", 0));
}

/* Cached files count as used, but the kernel drops them on demand. */
static double free_bytes_in(const char *folder)
{
    double limit = fmin(read_number(folder, "memory.max", "", 0),
                        read_number(folder, "memory.limit_in_bytes", "", 0));
    if (!(limit < 0x1p62)) /* there is none */
        return INFINITY;
    double used = fmax(read_number(folder, "memory.current", "", 0),
                       read_number(folder, "memory.usage_in_bytes", "", 0));
    return limit - fmax(0, used - fmax(0, cached_bytes_in(folder)));
}

static double tightest_above(char *folder, size_t mount_length, double (*limit_in)(const char *))
{
    double tightest = INFINITY;
    for (;;) {
        tightest = fmin(tightest, limit_in(folder));
        char *slash = strrchr(folder + mount_length, '/');
        if (!slash)
            return tightest;
        *slash = '\0';
    }
}

static bool lists(const char *list, const char *word)
{
    size_t length = strlen(word);
    for (const char *at = list; (at = strstr(at, word)); at++)
        if ((at == list || at[-1] == ',') && (!at[length] || at[length] == ','))
            return true;
    return false;
}

static FILE *open_own(const char *root, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/self/%s", root, name);
    return fopen(path, "re");
}

/* The folder of the group at `path`, in v1's tree for `controller` or, for NULL, in v2's. Returns
 * the length of the mount point, or 0. A container's mount begins at its own group. */
static size_t find_folder(const char *root, const char *controller, const char *path,
                          char folder[PATH_MAX])
{
    char line[2048], top[512], point[512], kind[16], options[256];
    FILE *mounts = open_own(root, "mountinfo");
    size_t length = 0;
    while (mounts && !length && fgets(line, sizeof line, mounts)) {
        const char *tail = strstr(line, " - cgroup");
        if (!tail || sscanf(line, "%*s %*s %*s %511s %511s", top, point) != 2 ||
            sscanf(tail, " - %15s %*s %255s", kind, options) != 2 ||
            !(controller ? lists(options, controller) : strcmp(kind, "cgroup2") == 0))
            continue;
        size_t skipped = top[1] ? strlen(top) : 0;
        bool below = strncmp(path, top, skipped) == 0 && (!path[skipped] || path[skipped] == '/');
        if (snprintf(folder, PATH_MAX, "%s%s%s", root, point, below ? path + skipped : "") <
            PATH_MAX)
            length = strlen(root) + strlen(point);
    }
    if (mounts)
        fclose(mounts);
    return length;
}

/* Each line of /proc/self/cgroup is NUMBER:CONTROLLERS:PATH, with no controllers in v2. */
static double tightest_cgroup(const char *root, const char *controller,
                              double (*limit_in)(const char *))
{
    char line[PATH_MAX], folder[PATH_MAX];
    FILE *file = open_own(root, "cgroup");
    double tightest = INFINITY;
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        char *controllers = strchr(line, ':');
        char *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path)
            continue;
        *path++ = '\0';
        if (*controllers && !lists(controllers, controller))
            continue;
        size_t length = find_folder(root, *controllers ? controller : NULL, path, folder);
        if (length)
            tightest = fmin(tightest, tightest_above(folder, length, limit_in));
    }
    if (file)
        fclose(file);
    return tightest;
}

double cgroup_cores(const char *root)
{
    return tightest_cgroup(root, "cpu", cores_in);
}

double cgroup_free_bytes(const char *root)
{
    return tightest_cgroup(root, "memory", free_bytes_in);
}

static double free_under(int resource, const char *usage_key)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    double used = 1024 * fmax(0, read_number("/proc/self", "status", usage_key, 0));
    return (double)limit.rlim_cur - used;
}

double free_address_space(const char **limit)
{
    double whole = free_under(RLIMIT_AS, "VmSize:"), data = free_under(RLIMIT_DATA, "VmData:");
    *limit = whole <= data ? "ulimit -v" : "ulimit -d";
    return fmin(whole, data);
}

qeig_status refuse_memory(double bytes, const char *purpose, const char *limit, double free,
                          struct error *error)
{
    return error_set(error, QEIG_ERROR_MEMORY,
                     "not enough memory: %s needs %.0f bytes (%.0f MiB), and %s leaves %.0f",
                     purpose, bytes, bytes / 0x1p20, limit, fmax(0, free));
}

/* StarPU would wait for ever at this limit, so it never sees it. */
static double starpu_limit(void)
{
    const char *text = getenv("STARPU_LIMIT_CPU_MEM");
    int64_t mebibytes = 0;
    return text && parse_integer(text, &mebibytes) && mebibytes > 0 && !getenv("STARPU_DISK_SWAP")
               ? 0x1p20 * (double)mebibytes
               : INFINITY;
}

qeig_status require_memory(double bytes, const char *purpose, struct error *error)
{
    if (bytes < SMALL_BYTES)
        return QEIG_OK;
    const char *ulimit = NULL;
    double address_space = free_address_space(&ulimit);
    const struct {
        double free;
        const char *name;
    } limits[] = {{address_space, ulimit},
                  {cgroup_free_bytes(""), "the cgroup's memory limit"},
                  {starpu_limit(), "STARPU_LIMIT_CPU_MEM"},
                  {1024 * read_number("/proc", "meminfo", "MemAvailable:", 0), "the machine"},
                  {0x1p62, "the address space"}};
    for (size_t k = 0; k < sizeof limits / sizeof *limits; k++)
        if (bytes > limits[k].free)
            return refuse_memory(bytes, purpose, limits[k].name, limits[k].free, error);
    return QEIG_OK;
}
