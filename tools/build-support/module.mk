# The launcher's C++ build. ./ns3 runs it from the checkout's root and sets OUT and NS3_LIBDIR.

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: precompiled-header routing-objects user-program always

include $(OUT)/settings.mk

ifneq ($(shell command -v ccache),)
CACHE := ccache
export CCACHE_SLOPPINESS ?= pch_defines,time_macros
endif

# GCC 12 crashes on a file that is optimised more than its precompiled header.
OPTIMISE := -O2
# A run spends its time in ns-3 and in the core, so our own C++ favours compile time. Only the
# indexed channel's searches repay a slower build.
$(OUT)/obj/%.o: private OPTIMISE := -Og
$(OUT)/joined/%.o: private OPTIMISE := -O1
$(OUT)/obj/ns3-module/model/detail/%-index.o: private OPTIMISE := -O2

FLAGS = $(OPTIMISE) -Wall -Wextra -pthread -I$(OUT)/include -Ibuild/bridge/include $(NS3_FLAGS) \
	$(EXTRA_FLAGS)
HEADER := $(OUT)/precompiled.h
COMPILE = $(CACHE) $(CXX) $(FLAGS) -fpch-preprocess -include $(HEADER) -MMD -MP -c -o $@

BRIDGE := build/bridge/libfield_routing_bridge.a
MODULE := $(OUT)/libfield-routing-module.a
FOLDERS := $(wildcard $(addprefix ns3-module/,model helper experiment))
SOURCES := $(if $(FOLDERS),$(sort $(shell find $(FOLDERS) -name '*.cc')))
# The sources of a folder are compiled as one file, since they instantiate the same templates.
ALONE := $(filter %-index.cc,$(SOURCES))
JOINED := $(filter-out $(ALONE),$(SOURCES))
OBJECTS := $(ALONE:%.cc=$(OUT)/obj/%.o) $(patsubst %/,$(OUT)/joined/%.o,$(sort $(dir $(JOINED))))
# A tutorial is a new user's first result, and needs nothing of the comparison.
ROUTING_OBJECTS := $(filter-out $(OUT)/joined/ns3-module/experiment%,$(OBJECTS))

# The whole archive, since classes register their TypeId without anything calling them. The result
# is renamed into place, because another launcher may be starting the old one. An rpath, unlike a
# runpath, also covers the libraries that ns-3's own libraries need. The PyPI wheel's
# libraries leave GTK's symbols undefined, and never call them unless asked for a window.
define LINK
echo "Linking $(@F)"
mkdir -p $(@D)
$(CXX) -pthread $(EXTRA_FLAGS) -o $@.new $(filter %.o,$^) \
	-Wl,--whole-archive $(filter $(MODULE),$^) -Wl,--no-whole-archive $(BRIDGE) -Wl,--gc-sections \
	-Wl,--dynamic-list=tools/build-support/plugin-symbols.list \
	$(if $(filter -g%,$(EXTRA_FLAGS)),,-Xlinker --strip-debug) \
	-L"$$NS3_LIBDIR" -Wl,--disable-new-dtags -Xlinker -rpath -Xlinker "$$NS3_LIBDIR" \
	-Wl,--allow-shlib-undefined $(NS3_LIBRARIES) -ldl
mv $@.new $@
endef

precompiled-header: $(HEADER).gch
routing-objects: $(ROUTING_OBJECTS)

$(HEADER).gch: tools/build-support/precompiled.h tools/build-support/module.mk $(OUT)/settings.mk
	echo "Precompiling ns-3's headers"
	cp $< $(HEADER)
	$(CACHE) $(CXX) $(FLAGS) -x c++-header -c -o $@ $<

$(OUT)/obj/%.o: %.cc $(HEADER).gch
	echo "Compiling $<"
	mkdir -p $(@D)
	$(COMPILE) $<

$(OUT)/joined/%.o: $(OUT)/joined/%.cc $(HEADER).gch
	echo "Compiling $*"
	$(COMPILE) -iquote . $<

$(OUT)/joined/%.cc: $(OUT)/sources
	mkdir -p $(@D)
	printf '#include "%s"\n' $(filter $(wildcard $*/*.cc),$(JOINED)) >$@

# Rewritten only when a source is added or removed.
$(OUT)/sources: always
	echo $(SOURCES) | cmp -s - $@ || echo $(SOURCES) >$@

$(MODULE): $(OBJECTS)
	rm -f $@.new
	$(AR) qcs $@.new $(OBJECTS)
	mv $@.new $@

$(OUT)/bin/%: $(OUT)/obj/examples/%.o $(MODULE) $(BRIDGE)
	$(LINK)

$(OUT)/bin/%-example: $(OUT)/obj/examples/%-example.o $(ROUTING_OBJECTS) $(BRIDGE)
	$(LINK)

$(OUT)/test/%: $(OUT)/obj/ns3-module/test/%.o $(OUT)/obj/tools/build-support/test-runner.o $(MODULE) $(BRIDGE)
	$(LINK)

# The source's path may hold any character, so it comes through the environment, and the
# compiler's dependency file names it as a prerequisite.
ifdef USER_PROGRAM
user-program: $(USER_PROGRAM)

$(USER_PROGRAM).o: $(HEADER).gch
	echo "Compiling $$USER_SOURCE"
	mkdir -p $(@D)
	$(COMPILE) -Wno-unused-parameter "$$USER_SOURCE"

$(USER_PROGRAM): $(USER_PROGRAM).o $(MODULE) $(BRIDGE)
	$(LINK)

-include $(USER_PROGRAM).d
endif

-include $(OBJECTS:.o=.d) $(wildcard $(OUT)/obj/examples/*.d $(OUT)/obj/ns3-module/test/*.d)
