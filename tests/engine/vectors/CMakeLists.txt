himag_test(LINK himag_engine)
