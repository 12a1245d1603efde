#include "cli/arguments/client.h"

#include "cli/arguments/values.h"
#include "cli/support/errors.h"

#include <string.h>

enum { DEFAULT_PATIENCE = 30 };

static void take_command(const char **command, const char *option, const char *value)
{
    if (*command)
        fail("%s is given twice; join the commands with &&", option);
    if (value[strspn(value, " \t\n")] == '\0')
        fail("%s: the command is empty", option);
    if (*value == '-')
        fail("%s needs a shell command, in quotes, before '%s'", option, value);
    *command = value;
}

void take_client_option(struct client *client, int option, const char *value)
{
    if (option == CLIENT_COMMAND)
        take_command(&client->command, "--client", value);
    else if (option == READY_COMMAND)
        take_command(&client->ready, "--ready", value);
    else
        client->patience = parse_seconds("--ready-timeout", value);
}

void settle_client(struct client *client, double timeout)
{
    if (client->ready && !client->command)
        fail("--ready needs --client, the command to run once the server is ready");
    if (client->patience > 0 && !client->ready)
        fail("--ready-timeout needs --ready");
    if (client->patience == 0)
        client->patience = timeout > 0 ? timeout : DEFAULT_PATIENCE;
}
