// The properties of running: what is proved never fails, and the monitor's level changes nothing else.
#pragma once

#include "ctree/ctree.h"
#include "fuzz/trial.h"
#include "syntax/source.h"

void try_executions(Trial *trial, Subject subject, const Program *program, const Sources *sources);
