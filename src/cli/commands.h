// The subcommands, one a file. Each is given options that `parse_options` accepted for it.
#pragma once

#include "cli/process.h"

CommandFunction check_command;
CommandFunction run_command;
CommandFunction explore_command;
CommandFunction tree_command;
CommandFunction protocol_command;
CommandFunction explain_command;
