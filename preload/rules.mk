# The malloc replacement, and the recorder's library.

# Inlining across files, where the compiler and the linker can, saves real programs about 5%.
LTO = $(shell echo 'int main(void) { return 0; }' | $(CC) -flto -x c - -o $@.probe 2>/dev/null && \
              echo -flto; rm -f $@.probe)

$(BUILD)/libbuddy-record.so: $(wildcard preload/recorder/*)
$(BUILD)/libbuddy-malloc.so: $(wildcard preload/*.c)
$(BUILD)/libbuddy-malloc.so $(BUILD)/libbuddy-record.so: harness/record/ring.h \
        $(wildcard preload/*.h) preload/exports.map $(BUILD)/flags
	$(call step,CC,$@)$(COMPILER) $(LTO) -fPIC -fno-builtin-malloc -shared -o $@ $(filter %.c,$^) \
	    $(LDFLAGS) $(LDLIBS) $(SYSTEM_LIBS) -Wl,--version-script=preload/exports.map,-Bsymbolic,-z,now,-z,nodelete
