version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  # Google's AIPs return the resource itself, which these two rules forbid.
  except:
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
  # Release 1.0.0 has no go_package, and this rule takes adding one for a change.
  except:
    - FILE_SAME_GO_PACKAGE
