# Builds the stub ROM with SDCC. `make rom` at the top of the project runs this.

PYTHON ?= python3
BUILD ?= ../build/firmware
ROM ?= ../getc/board/rom

SDCC = sdcc -mmcs51 --std-sdcc11 --debug --Werror --iram-size 128 --xram-size 2048 --code-size 32768

# SDCC wants the file with main() first.
SOURCES = main.c $(sort $(wildcard drivers/*.c protocols/*.c roles/*.c))
OBJECTS = $(SOURCES:%.c=$(BUILD)/%.rel)

# The symbol files lose what the debugger does not read, and the paths of the libraries.
# Only the listings tell where bits are, and how large overlaid parameters are.
rom: $(BUILD)/stub.ihx
	mkdir -p $(ROM)
	cp $(BUILD)/stub.ihx $(ROM)/stub.hex
	sed -e '/^Files Linked/,$$d' -e '/ [ACGLX][A-Za-z0-9_.]*\$$/d' $(BUILD)/stub.map > $(ROM)/stub.map
	sed -e '/^L:A\$$/d' -e '/,[IJ],0,0$$/d' $(BUILD)/stub.cdb > $(ROM)/stub.cdb
	grep -h -A2 '[0-9]==\.$$' $(OBJECTS:.rel=.rst) | grep -B2 '\.ds ' > $(ROM)/stub.rst

$(BUILD)/stub.ihx: $(OBJECTS)
	$(SDCC) $^ -o $@

$(BUILD)/%.rel: %.c $(BUILD)/board.h $(BUILD)/tables.h $(wildcard */*.h)
	mkdir -p $(@D)
	$(SDCC) -I. -I$(BUILD) -c $< -o $@

$(BUILD)/board.h: ../getc/board/profile.toml ../getc/board/header.py
	mkdir -p $(@D)
	cd .. && $(PYTHON) -c 'import getc, getc.board.header as h; print(h.c_header(getc.Profile.load()), end="")' > $(abspath $@).new
	mv $@.new $@

$(BUILD)/tables.h: make_tables.py
	mkdir -p $(@D)
	cd .. && $(PYTHON) firmware_stubs/make_tables.py > $(abspath $@).new
	mv $@.new $@

.PHONY: rom
