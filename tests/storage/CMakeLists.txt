himag_test(LINK himag_storage)
