"""The wake presets under which a gain is given by default. The command line's help lists them without NumPy."""

MAIN_MODELS = ("bastankhah2014", "niayifar", "park2", "turbopark")
