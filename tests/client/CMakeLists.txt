himag_test(LINK himag_client himag_server)
