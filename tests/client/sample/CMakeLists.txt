himag_test(LINK himag_sample)
