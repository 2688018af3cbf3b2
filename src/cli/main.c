#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands.h"

static qeig_status print(const char *first, const char *second, const char *third,
                         struct error *error)
{
    if (team.rank == 0 && (printf("%s%s%s", first, second, third) < 0 || fflush(stdout) != 0))
        return error_set(error, QEIG_ERROR_RUNTIME, "cannot write standard output: %s",
                         strerror(errno));
    return QEIG_OK;
}

static qeig_status run_info(qeig_context *context, struct error *error)
{
    const char *info = qeig_info(context);
    if (info)
        return print(info, "", "", error);
    bool misused = qeig_figure(context, "status") == QEIG_ERROR_ARGUMENT;
    return error_set(error, misused ? QEIG_ERROR_ARGUMENT : QEIG_ERROR_RUNTIME, "%s",
                     qeig_message(context));
}

static qeig_status run_command(int argc, char **argv, qeig_context *context, struct error *error)
{
    struct arguments arguments;
    if (parse_arguments(argc, argv, context, &arguments, error))
        return error->status;
    if (arguments.given[FLAG_HELP])
        return print(usage, "", "", error);
    if (arguments.given[FLAG_VERSION])
        return print("qeig ", qeig_version(), "\n", error);
    if (arguments.command == INFO)
        return run_info(context, error);
    if (arguments.command == TUNE)
        return run_tuner(&arguments, error);
    return (arguments.command == BATCH ? run_batch : run_solver)(&arguments, context, error);
}

static int exit_status(qeig_status status)
{
    if (status == QEIG_OK)
        return 0;
    return status == QEIG_ERROR_ARGUMENT || status == QEIG_ERROR_INPUT ? 2 : 1;
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "exec") == 0)
        return run_exec(argv + 2);
    struct error error = {0};
    qeig_context *context = qeig_create();
    if (!context)
        error_set(&error, QEIG_ERROR_MEMORY, "out of memory");
    else if (team_start(&argc, &argv, &error) == QEIG_OK)
        run_command(argc, argv, context, &error);
    discard_outputs();
    if (error.status != QEIG_OK)
        say("%s", error.message);
    qeig_destroy(context);
    team_end();
    return exit_status(error.status);
}
