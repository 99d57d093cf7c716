# Builds build/steelc and build/libsteel.a. Everything generated goes under $(BUILD).
#
#   make deps      install the packages that are missing     make install    under $(DESTDIR)$(PREFIX)
#   make demo      check and run a sample                    make uninstall
#   make test      the unit, command and program tests       make dist       the release tarball
#   make lint      format, clang-tidy and man pages          make fuzz       the long random tests

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra $(WERROR)
PROJECT_FLAGS = -std=c17 -D_DEFAULT_SOURCE $(WARNINGS) -Ilib
PROGRAM_FLAGS = -Isrc -I$(GENERATED)
LIBRARIES = -lz3 -lgmp -lffi -lgc -ljansson -lxxhash -ldl -lpthread -lm
VERSION = $(shell sed -n 's/.*STEELC_VERSION "\(.*\)"/\1/p' src/report/version.h)

GENERATED = $(BUILD)/generated
GENERATED_OBJECTS = $(patsubst %,$(GENERATED)/%.o,lexer parser standard_modules explanations)
LIBRARY_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard lib/*/*.c))
PROGRAM_SOURCES = $(filter-out src/cli/main.c,$(wildcard src/*/*.c))
PROGRAM_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(PROGRAM_SOURCES)) $(GENERATED_OBJECTS)
TESTS = $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard tests/*/*_test.c)))
TEST_RUNS = $(TESTS:=.run)
TEST_SUPPORT = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
PROPERTY_SOURCES = $(filter-out %_fuzzer.c %_test.c %/main.c,$(wildcard tests/fuzz/*.c))
ARCHIVES = $(BUILD)/libsteelc.a $(BUILD)/libsteel.a
PROPERTY_ARCHIVES = $(BUILD)/libproperties.a $(BUILD)/libsupport.a $(ARCHIVES)

# Targets for newcomers build on every core, unless -j says otherwise.
SUBMAKE_FLAGS = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN))

.PHONY: all clean deps demo
.SUFFIXES:
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/steelc

deps:
	@sh scripts/deps.sh

# In `make -j deps test`, nothing may start before the packages are there.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

demo:
	@echo "Building $(BUILD)/steelc"
	@$(MAKE) -s $(SUBMAKE_FLAGS) all
	@grep -v '//[~>]' samples/counter.stl
	$(BUILD)/steelc check samples/counter.stl
	$(BUILD)/steelc run samples/counter.stl
	$(BUILD)/steelc explore samples/counter.stl

clean:
	rm -rf $(BUILD)

# ---- The program

$(BUILD)/steelc: $(BUILD)/src/cli/main.o $(ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

# The folders are prerequisites, here and below, so that removing a file is noticed too.
$(BUILD)/libsteel.a: $(LIBRARY_OBJECTS) $(wildcard lib/*/)
$(BUILD)/libsteelc.a: $(PROGRAM_OBJECTS) $(wildcard src/*/)
$(BUILD)/libsupport.a: $(TEST_SUPPORT) tests/support/
$(BUILD)/libproperties.a: $(patsubst %.c,$(BUILD)/%.o,$(PROPERTY_SOURCES)) tests/fuzz/
$(BUILD)/%.a:
	@rm -f $@
	$(AR) qcs $@ $(filter %.o,$^)

# lib/ is compiled without src/ on the include path, so it cannot come to depend on surface syntax.
$(BUILD)/lib/%.o: lib/%.c
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LIBRARY_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/%.o: %.c | $(GENERATED)/parser.h
	@mkdir -p $(@D)
	$(CC) $(PROJECT_FLAGS) $(PROGRAM_FLAGS) -Itests $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# Bison counts errors in a variable that nothing reads.
$(GENERATED)/%.o: $(GENERATED)/%.c | $(GENERATED)/parser.h
	$(CC) $(PROJECT_FLAGS) -Wno-unused-but-set-variable $(PROGRAM_FLAGS) $(CPPFLAGS) $(CFLAGS) \
	  -MMD -MP -c -o $@ $<

# A pattern rule, because that is how make knows that one run of bison makes both files.
$(GENERATED)/%.c $(GENERATED)/%.h: grammar/%.y
	@mkdir -p $(@D)
	bison -Wall --defines=$(GENERATED)/$*.h -o $(GENERATED)/$*.c $<

$(GENERATED)/lexer.c: grammar/lexer.re
	@mkdir -p $(@D)
	re2c -W -8 --input-encoding utf8 --encoding-policy fail --no-generation-date -o $@ $<

$(GENERATED)/standard_modules.c: stdlib/ $(wildcard stdlib/*.stl)
$(GENERATED)/explanations.c: src/report/explanations/ $(wildcard src/report/explanations/*.txt)
$(GENERATED)/standard_modules.c $(GENERATED)/explanations.c: scripts/embed.sh
	@mkdir -p $(@D)
	sh scripts/embed.sh $(basename $(@F)) $(sort $(filter %.stl %.txt,$^)) > $@

# ---- Tests and checks

.PHONY: test $(TEST_RUNS) test-programs golden test-sanitized test-install lint
.PHONY: fuzz fuzz-properties fuzz-evaluation fuzz-inputs

$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(BUILD)/libsupport.a $(ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcriterion

$(BUILD)/tests/fuzz/%_test: $(BUILD)/tests/fuzz/%_test.o $(PROPERTY_ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) -lcriterion

# Without the first two settings, Criterion passes a test that leaks or has undefined behaviour. The collector
# cannot see variables that AddressSanitizer moves off the stack.
export ASAN_OPTIONS ?= abort_on_error=1:detect_stack_use_after_return=0
export UBSAN_OPTIONS ?= halt_on_error=1:abort_on_error=1:print_stacktrace=1
export STEELC = $(abspath $(BUILD)/steelc)

test:
	@echo "Building $(BUILD)/steelc and running the tests"
	@$(MAKE) -s -k --output-sync $(SUBMAKE_FLAGS) $(TEST_RUNS)
	@echo "All tests passed."

# The search for leaks doubles the cost of a process, so the tests that start the most go without it.
$(BUILD)/tests/programs/programs_test.run $(BUILD)/tests/docs/examples_test.run: \
  export LSAN_OPTIONS = detect_leaks=0

$(TEST_RUNS): %.run: % $(BUILD)/steelc
	@echo $*
	@$*

test-programs: all $(BUILD)/tests/programs/programs_test
	$(BUILD)/tests/programs/programs_test

# Records what steelc prints now, as the expected messages and as the transcripts in the manual.
golden: all $(BUILD)/tests/messages/messages_test $(BUILD)/tests/docs/examples_test
	RECORD_MESSAGES=1 $(BUILD)/tests/messages/messages_test
	RECORD_MESSAGES=1 $(BUILD)/tests/docs/examples_test

SANITIZED = CC=clang CFLAGS='-gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all $(1)'

# Optimising instrumented code is slow, and pays only in lib/, where the tests spend their time.
test-sanitized:
	@$(MAKE) $(SUBMAKE_FLAGS) test BUILD=$(BUILD)/sanitized $(call SANITIZED,-O0) LIBRARY_CFLAGS=-O1

test-install: dist
	sh tests/install_test.sh $(TARBALL)

C_FILES = $(wildcard lib/*/*.[ch] src/*/*.[ch] tests/*/*.[ch])

lint: $(patsubst %.c,$(BUILD)/%.tidy,$(filter %.c,$(C_FILES)))
	clang-format --dry-run --Werror $(C_FILES)
	mandoc -Tlint $(wildcard man/*)

$(BUILD)/%.tidy: %.c .clang-tidy $(filter %.h,$(C_FILES)) | $(GENERATED)/parser.h
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- $(PROJECT_FLAGS) $(PROGRAM_FLAGS) -Itests -fno-caret-diagnostics
	@touch $@

FUZZ_SECONDS ?= 600
FUZZERS = $(patsubst %.c,$(BUILD)/fuzz/%,$(wildcard tests/fuzz/*_fuzzer.c))

$(BUILD)/tests/fuzz/%_fuzzer: $(BUILD)/tests/fuzz/%_fuzzer.o $(BUILD)/libsupport.a $(ARCHIVES)
	$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARIES)

PROPERTIES = $(BUILD)/tests/fuzz/properties
FUZZ_SEED ?= $(shell date +%s)000

$(PROPERTIES): $(BUILD)/tests/fuzz/main.o $(PROPERTY_ARCHIVES)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

fuzz: fuzz-properties fuzz-evaluation fuzz-inputs

fuzz-properties: all $(PROPERTIES)
	@status=0; for source in generated mutated terms; do \
	  $(PROPERTIES) timed $$source $(FUZZ_SEED) $(FUZZ_SECONDS) || status=1; done; exit $$status

fuzz-evaluation: all
	@sh scripts/deps.sh python3
	@python3 -B tests/fuzz/evaluation.py $(BUILD)/steelc $(FUZZ_SEED) --seconds $(FUZZ_SECONDS)

# New inputs, and any that fail, are kept beside each fuzzer. The programs are only read.
fuzz-inputs:
	@$(MAKE) -s $(SUBMAKE_FLAGS) $(FUZZERS) BUILD=$(BUILD)/fuzz $(call SANITIZED,-O1 -fsanitize=fuzzer-no-link)
	for fuzzer in $(FUZZERS); do mkdir -p $$fuzzer.corpus && \
	  $$fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=20 -artifact_prefix=$$fuzzer. \
	    $$fuzzer.corpus tests/programs samples stdlib || exit 1; done

# ---- Benchmarks

.PHONY: bench

$(BUILD)/tests/bench/start_z3: $(BUILD)/tests/bench/start_z3.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lz3

# PARTS may name some of: algorithms scaling running exploring.
bench: all $(BUILD)/tests/bench/start_z3
	@sh scripts/deps.sh python3 time lua5.4 spin
	@python3 -B tests/bench/bench.py $(BUILD)/steelc $(BUILD)/tests/bench/start_z3 $(PARTS)

# ---- Releases

.PHONY: install uninstall dist

# Each is SOURCE:PLACE, with the place under the prefix.
INSTALLED_DATA = \
  $(foreach page,$(wildcard man/*),$(page):share/man/man$(subst .,,$(suffix $(page)))/$(notdir $(page))) \
  $(foreach file,$(wildcard stdlib/*.stl samples/*.md samples/*.stl),$(file):share/steelc/$(file)) \
  $(foreach file,$(wildcard README.md docs/*.md),$(file):share/doc/steelc/$(file)) \
  $(foreach file,$(wildcard grammar/vim/*/*),$(file):$(file:grammar/vim/%=share/vim/vimfiles/%)) \
  grammar/steel.tmLanguage.json:share/steelc/steel.tmLanguage.json \
  completions/steelc.bash:share/bash-completion/completions/steelc \
  completions/steelc.zsh:share/zsh/site-functions/_steelc

install: all
	install -D -m 755 $(BUILD)/steelc "$(DESTDIR)$(PREFIX)/bin/steelc"
	@for pair in $(INSTALLED_DATA); do \
	  install -D -m 644 "$${pair%:*}" "$(DESTDIR)$(PREFIX)/$${pair#*:}" || exit 1; done

# Only what `install` put there is removed.
uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/steelc"
	@for pair in $(INSTALLED_DATA); do rm -f "$(DESTDIR)$(PREFIX)/$${pair#*:}" || exit 1; done
	@for folder in "$(DESTDIR)$(PREFIX)/share/steelc" "$(DESTDIR)$(PREFIX)/share/doc/steelc"; do \
	  [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete; done

TARBALL = steelc-$(VERSION).tar.gz
DISTRIBUTED = $(wildcard Makefile *.md LICENSE .ci .clang-format .clang-tidy completions docs grammar \
  lib man samples scripts src stdlib tests)

dist:
	tar --create --gzip --file $(TARBALL).partial --sort=name --owner=0 --group=0 --exclude=__pycache__ \
	  --transform 's,^,steelc-$(VERSION)/,S' $(DISTRIBUTED)
	mv $(TARBALL).partial $(TARBALL)

-include $(wildcard $(BUILD)/generated/*.d $(BUILD)/lib/*/*.d $(BUILD)/src/*/*.d $(BUILD)/tests/*/*.d)
