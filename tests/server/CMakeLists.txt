himag_test(LINK himag_server)
