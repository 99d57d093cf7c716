# Builds build/steelc and build/libsteel.a. Everything generated goes under $(BUILD).

BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra
PROJECT_FLAGS = -std=c17 -D_DEFAULT_SOURCE $(WARNINGS) -Ilib
PROGRAM_FLAGS = -Isrc -I$(BUILD)/generated
LIBRARIES = -lz3 -lgmp -lffi -lgc -ljansson -lxxhash -ldl -lpthread -lm

LIBRARY_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard lib/*/*.c))
PROGRAM_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/main.c,$(wildcard src/*/*.c)))
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
ARCHIVES = $(BUILD)/libsteelc.a $(BUILD)/libsteel.a

.PHONY: all clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/steelc

$(BUILD)/steelc: $(BUILD)/src/cli/main.o $(ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/libsteel.a: $(LIBRARY_OBJECTS)
$(BUILD)/libsteelc.a: $(PROGRAM_OBJECTS)
$(BUILD)/libsupport.a: $(TEST_SUPPORT)
$(BUILD)/%.a:
	@mkdir -p $(@D)
	@rm -f $@
	$(AR) rcs $@ $^

# lib/ is compiled without src/ on the include path, so it cannot come to depend on surface syntax.
$(BUILD)/lib/%.o: lib/%.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(PROGRAM_FLAGS) -Itests $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/tests/unit/%_test: $(BUILD)/tests/unit/%_test.o $(BUILD)/libsupport.a $(ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcriterion

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*/*/*.d)
