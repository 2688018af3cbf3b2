/* One table serves qeig_set, the QEIG_* variables and the command's flags. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "api/context.h"
#include "codelets/cpu/units.h"
#include "runtime/guest.h"

enum kind { REAL, INTEGER, SWITCH, WORD };

struct option { // NOLINT(clang-analyzer-optin.performance.Padding): in the table's order
    const char *name;
    enum kind kind;
    size_t offset;
    double lowest, highest;
    const char *words[4], *choices; /* of a WORD: in the order of its values, and as a phrase */
    bool defines_problem;           /* so no variable may set it behind a program's back */
};

#define FIELD(name, kind) #name, kind, offsetof(struct settings, name)

static const struct option options[] = {
    {FIELD(delta, REAL), 1e-300, .highest = 0.5},
    {FIELD(digits, INTEGER), .highest = 14},
    {FIELD(seed, INTEGER), .highest = 0x1p63},
    {FIELD(method, WORD),
     0,
     3,
     {"auto", "band", "split", "trials"},
     .choices = "auto, band, split or trials"},
    {FIELD(verify, SWITCH), .highest = 1},
    {FIELD(graph, SWITCH), .highest = 1},
    {FIELD(outline, SWITCH), .highest = 1},
    {FIELD(attempts, INTEGER), 1, .highest = 100},
    {FIELD(mixed, SWITCH), .highest = 1},
    {FIELD(tile, INTEGER), 4, .highest = 0x1p63},
    {FIELD(parts, INTEGER), 1, .highest = 1024},
    {FIELD(leaf, INTEGER), 2, .highest = 8192},
    {FIELD(width, INTEGER), 8, .highest = 32},
    {FIELD(trial_batch, INTEGER), 1, .highest = 1 << 16},
    {FIELD(devices, INTEGER), 1, .highest = 64},
    {FIELD(cpu_share, REAL), .highest = 1},
    {FIELD(simd, WORD),
     0,
     3,
     {"auto", "portable", "avx2", "avx512"},
     .choices = "auto, portable, avx2 or avx512"},
    {FIELD(threads, INTEGER), 1, .highest = 1 << 20},
    {FIELD(group, INTEGER), 1, .highest = 1024},
    {FIELD(power_range, REAL), 1, .highest = 1e18},
    {FIELD(filter_power, REAL), 1, .highest = 1e30},
    {FIELD(perturbation, REAL), .highest = 1},
    {FIELD(trials, INTEGER), 1, .highest = 0x1p63},
    {FIELD(paper, SWITCH), .highest = 1},
    {FIELD(sharp_edges, SWITCH), .highest = 1},
    {FIELD(give_way, SWITCH), .highest = 1, .defines_problem = true},
    {FIELD(overlap_type, INTEGER), 1, .highest = 3, .defines_problem = true},
    {FIELD(overlap_threshold, REAL), .highest = 0.5, .defines_problem = true}};

enum { OPTION_COUNT = sizeof options / sizeof *options };

static int find_word(const char *word, const char *const *words, int count)
{
    for (int k = 0; k < count; k++)
        if (strcasecmp(word, words[k]) == 0)
            return k;
    return -1;
}

static bool parse_value(const struct option *option, const char *text, void *value)
{
    static const char *const switches[] = {"0", "1", "off", "on", "no", "yes", "false", "true"};
    double real = 0;
    int64_t integer = -1;
    if (option->kind == REAL) {
        if (!parse_real(text, &real))
            return false;
        memcpy(value, &real, sizeof real);
        return real >= option->lowest && real <= option->highest;
    }
    if (option->kind == INTEGER && !parse_integer(text, &integer))
        return false;
    if (option->kind == SWITCH)
        integer = find_word(text, switches, 8) % 2;
    if (option->kind == WORD)
        integer = find_word(text, option->words, (int)option->highest + 1);
    memcpy(value, &integer, sizeof integer);
    return (double)integer >= option->lowest && (double)integer <= option->highest;
}

/* Every field that an option sets has eight bytes. */
static void copy_field(struct settings *to, const struct option *option, const void *value)
{
    memcpy((char *)to + option->offset, value, sizeof(int64_t));
}

static qeig_status assign(struct settings *settings, const struct option *option, const char *name,
                          const char *text, struct error *error)
{
    int64_t value = 0;
    if (parse_value(option, text, &value)) {
        copy_field(settings, option, &value);
        return QEIG_OK;
    }
    if (option->kind == SWITCH || option->kind == WORD)
        return error_set(error, QEIG_ERROR_ARGUMENT, "%s must be %s, not '%.60s'", name,
                         option->kind == SWITCH ? "on or off" : option->choices, text);
    return error_set(error, QEIG_ERROR_ARGUMENT, "%s must be a %snumber from %g to %g, not '%.60s'",
                     name, option->kind == INTEGER ? "whole " : "", option->lowest, option->highest,
                     text);
}

static int find_option(const char *name)
{
    int k = 0;
    while (k < OPTION_COUNT &&
           (name[0] != options[k].name[0] || strcmp(name, options[k].name) != 0))
        k++;
    return k;
}

qeig_status qeig_set(qeig_context *context, const char *option, const char *value)
{
    HOLD_ARITHMETIC();
    if (!context)
        return QEIG_ERROR_ARGUMENT;
    error_clear(&context->error);
    if (!option || !value)
        return error_set(&context->error, QEIG_ERROR_ARGUMENT, "the option or its value is NULL");
    int k = find_option(option);
    if (k == OPTION_COUNT)
        return error_set(&context->error, QEIG_ERROR_ARGUMENT, "there is no option '%.60s'",
                         option);
    if (assign(&context->chosen, &options[k], option, value, &context->error) == QEIG_OK)
        context->is_chosen |= 1U << k;
    return context->error.status;
}

qeig_status qeig_set_number(qeig_context *context, const char *option, double value)
{
    HOLD_ARITHMETIC();
    struct text text = {0};
    text_add(&text, value == floor(value) && fabs(value) < 0x1p63 ? "%.0f" : "%.17g", value);
    qeig_status status = qeig_set(context, option, text_get(&text));
    text_free(&text);
    return status;
}

/* The value in `entry`, which is from the environment, if that is the option's variable. */
static const char *value_for(const struct option *option, const char *entry)
{
    entry += strlen("QEIG_");
    for (const char *c = option->name; *c; c++)
        if (*entry++ != (*c == '_' ? '_' : *c - 'a' + 'A'))
            return NULL;
    return *entry == '=' && entry[1] ? entry + 1 : NULL;
}

/* One search in place of one for each option, which a tiny matrix would feel. */
static qeig_status read_variables(qeig_context *context)
{
    for (char **entry = environ; entry && *entry; entry++) {
        if (**entry != 'Q' || strncmp(*entry, "QEIG_", strlen("QEIG_")) != 0)
            continue;
        for (int k = 0; k < OPTION_COUNT; k++) {
            const char *text = value_for(&options[k], *entry);
            char name[32] = {0};
            if (!text || options[k].defines_problem || context->is_chosen >> k & 1)
                continue;
            memcpy(name, *entry, (size_t)(text - 1 - *entry));
            if (assign(&context->settings, &options[k], name, text, &context->error))
                return context->error.status;
        }
    }
    return QEIG_OK;
}

static qeig_status choose_kernels(struct settings *settings, struct error *error)
{
    if (settings->simd > simd_widest())
        return error_set(error, QEIG_ERROR_ARGUMENT,
                         "this CPU cannot run the %s kernels that QEIG_SIMD or the option simd "
                         "names; its widest are %s",
                         simd_name((enum simd)settings->simd), simd_name(simd_widest()));
    if (settings->width % 8)
        return error_set(error, QEIG_ERROR_ARGUMENT, "the width must be 8, 16, 24 or 32");
    if (settings->simd == SIMD_AUTO)
        settings->simd = simd_widest();
    return QEIG_OK;
}

static void raise_leaf_if_it_fits(void *data)
{
    qeig_context *context = data;
    struct machine machine = engine_survey();
    int64_t n = context->settings.size;
    double triangle = (double)(n * n) / 2 * (double)scalar_size(as_double(context->job.a.m.type));
    if (machine.cores <= FEW_CORES && triangle <= LEAF_SHARE_OF_L3 * (double)machine.level3_bytes)
        context->settings.leaf = n;
}

static void choose_leaf(qeig_context *context)
{
    struct settings *settings = &context->settings;
    qeig_type type = context->job.a.m.type;
    settings->leaf = type == QEIG_COMPLEX_FLOAT ? LEAF_FOR_COMPLEX_SINGLE : DEFAULT_LEAF;
    if (is_double(type) && settings->size > DEFAULT_LEAF && settings->size <= LARGEST_LEAF)
        run_as_guest(raise_leaf_if_it_fits, context);
}

qeig_status settings_resolve(qeig_context *context)
{
    struct settings *settings = &context->settings;
    *settings =
        (struct settings){.overlap_type = 1,
                          .size = most(1, least(context->job.a.m.rows, context->job.a.m.cols)),
                          .digits = -1,
                          .seed = 1,
                          .attempts = 3,
                          .mixed = 1,
                          .perturbation = -1,
                          .cpu_share = -1,
                          .fault = context->chosen.fault,
                          .faulty_attempts = context->chosen.faulty_attempts,
                          .faulty_codelet = context->chosen.faulty_codelet};
    for (int k = 0; context->is_chosen >> k; k++)
        if (context->is_chosen >> k & 1)
            copy_field(settings, &options[k], (char *)&context->chosen + options[k].offset);
    if (read_variables(context))
        return context->error.status;
    settings->own_leaf = settings->leaf;
    if (!settings->own_leaf)
        choose_leaf(context);
    settings->delta_is_default = settings->delta == 0;
    if (settings->delta_is_default)
        settings->delta = is_double(context->job.a.m.type) ? 1e-12 : 1e-4;
    bool rough =
        !settings->delta_is_default && settings->delta > 1e-8 && is_double(context->job.a.m.type);
    if (settings->digits < 0)
        settings->digits = rough ? 0 : 8;
    return choose_kernels(settings, &context->error);
}

/* Tiles follow the node, never the number of workers, so that the bits do not change with it. */
void settings_fit_machine(struct settings *settings, const struct lease *lease)
{
    int present = lease->usable[DEVICE_CUDA] + lease->usable[DEVICE_OPENCL];
    settings->devices = settings->devices ? settings->devices : present;
    settings->cpu_workers = most(1, lease->usable[DEVICE_CPU]);
    if (settings->cpu_share < 0 ? !present || workers_prefer_devices() : !settings->devices)
        settings->cpu_share = 0;
    settings->device_bytes = lease->device_bytes;
    int64_t for_cache =
        lease->machine.level2_bytes >= 512 << 10 ? TILE_FOR_LARGE_CACHE : TILE_FOR_SMALL_CACHE;
    /* A device holds at least a dozen tiles of the widest type. */
    int64_t for_devices = (int64_t)fmin(
        TILE_FOR_DEVICES, 16 * fmax(1, floor(sqrt(lease->device_bytes / 12 / 16) / 16)));
    if (settings->tile == 0)
        settings->tile = settings->devices ? for_devices : for_cache;
    settings->tile = least(settings->tile, LARGEST_TILE);
    /* A Hermitian product has parts^2 / 2 independent chains of tasks, for the cores to share. */
    if (settings->parts == 0)
        settings->parts =
            lease->machine.cores ? 1 + (int64_t)ceil(sqrt(2.0 * lease->machine.cores)) : 1;
}
