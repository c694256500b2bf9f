himag_test(LINK himag_http)
