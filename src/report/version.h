// The version of steelc. The Makefile reads it from here.
#pragma once

#define STEELC_VERSION "1.0.0"
