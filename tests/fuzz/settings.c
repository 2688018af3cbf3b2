/* libFuzzer's entry to the other parsers: the command line with its options, and the files of
 * StarPU and of the cgroups. The first byte chooses which. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/context.h"
#include "base/quota.h"
#include "cli/arguments.h"
#include "runtime/model_files.h"

static void parse_command_line(const uint8_t *bytes, size_t count)
{
    static qeig_context context;
    char *text = calloc(count + 1, 1), *words[32] = {"qeig"};
    int argc = 1;
    if (!text)
        return;
    memcpy(text, bytes, count);
    for (char *rest = text; rest && argc < 31;)
        words[argc++] = strsep(&rest, " ");
    struct arguments arguments;
    struct error error = {0};
    optind = 0;
    if (parse_arguments(argc, words, &context, &arguments, &error) && !error.message[0])
        abort();
    free(text);
}

/* scripts/fuzz makes the folders. */
static void parse_file(size_t which, const uint8_t *bytes, size_t count)
{
    static const char *const paths[] = {"files/model",
                                        "files/bus.config",
                                        "files/bus.latency",
                                        "files/proc/self/cgroup",
                                        "files/proc/self/mountinfo",
                                        "files/sys/fs/cgroup/cpu.max",
                                        "files/sys/fs/cgroup/memory.max"};
    FILE *file = fopen(paths[which], "we");
    if (!file || fwrite(bytes, 1, count, file) != count || fclose(file) != 0)
        abort();
    if (which < 3)
        (which ? bus_file_is_whole : model_file_is_whole)(paths[which]);
    else if (isnan(cgroup_cores("files")) || isnan(cgroup_free_bytes("files")))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    if (count > 0 && bytes[0] < 7)
        parse_file(bytes[0], bytes + 1, count - 1);
    else if (count > 0)
        parse_command_line(bytes + 1, count - 1);
    return 0;
}
