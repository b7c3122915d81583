# Adds libmmc to CosmoMC's build. `mmc cosmomc` installs this file, and fills in the linker flags.
LINKFLAGS += @MMC_LIBS@
OBJFILES += $(addprefix $(OUTPUT_DIR)/,mmc.o mmc_camb.o mmc_chain.o mmc_cosmomc.o)

$(OUTPUT_DIR)/mmc.o: | directories
$(OUTPUT_DIR)/mmc_camb.o: $(OUTPUT_DIR)/mmc.o camb
$(OUTPUT_DIR)/mmc_chain.o: $(OUTPUT_DIR)/mmc_camb.o
$(OUTPUT_DIR)/mmc_cosmomc.o: $(OUTPUT_DIR)/mmc_chain.o $(OUTPUT_DIR)/Calculator_CAMB.o \
	$(OUTPUT_DIR)/CosmologyParameterizations.o
$(OUTPUT_DIR)/CosmologyConfig.o: $(OUTPUT_DIR)/mmc_cosmomc.o
