# Builds build/steelc and build/libsteel.a. Everything generated goes under $(BUILD).

BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra
PROJECT_FLAGS = -std=c17 -D_DEFAULT_SOURCE $(WARNINGS) -Ilib
PROGRAM_FLAGS = -Isrc -I$(BUILD)/generated
LIBRARIES = -lz3 -lgmp -lffi -lgc -ljansson -lxxhash -ldl -lpthread -lm

LIBRARY_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard lib/*/*.c))
GENERATED = $(BUILD)/generated
GENERATED_OBJECTS = $(patsubst %,$(GENERATED)/%.o,lexer parser standard_modules explanations)
PROGRAM_SOURCES = $(filter-out src/cli/main.c,$(wildcard src/*/*.c))
PROGRAM_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(PROGRAM_SOURCES)) $(GENERATED_OBJECTS)
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
ARCHIVES = $(BUILD)/libsteelc.a $(BUILD)/libsteel.a

.PHONY: all clean
.SUFFIXES:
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
	$(AR) qcs $@ $^

# lib/ is compiled without src/ on the include path, so it cannot come to depend on surface syntax.
$(BUILD)/lib/%.o: lib/%.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/%.o: %.c | $(GENERATED)/parser.h
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(PROGRAM_FLAGS) -Itests $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(GENERATED)/%.o: $(GENERATED)/%.c | $(GENERATED)/parser.h
	$(CC) $(PROJECT_FLAGS) $(PROGRAM_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# A pattern rule, because that is how make knows that one run of bison makes both files.
$(GENERATED)/%.c $(GENERATED)/%.h: grammar/%.y
	@mkdir -p $(@D)
	bison -Wall --defines=$(GENERATED)/$*.h -o $(GENERATED)/$*.c $<

$(GENERATED)/lexer.c: grammar/lexer.re
	@mkdir -p $(@D)
	re2c -W -8 --input-encoding utf8 --encoding-policy fail --no-generation-date -o $@ $<

# The folder is a prerequisite so that removing a module is noticed too.
$(GENERATED)/standard_modules.c: src/syntax/embed.sh $(wildcard stdlib stdlib/*.stl)
	@mkdir -p $(@D)
	sh $< standard_modules $(sort $(filter %.stl,$^)) > $@

$(GENERATED)/explanations.c: src/syntax/embed.sh $(wildcard src/report/explanations/*.txt)
	@mkdir -p $(@D)
	sh $< explanations $(sort $(filter %.txt,$^)) > $@

$(BUILD)/tests/unit/%_test: $(BUILD)/tests/unit/%_test.o $(BUILD)/libsupport.a $(ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcriterion

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
