himag_test(LINK himag_files)
