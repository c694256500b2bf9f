#include "server/daemon/tls.h"

#include <grpcpp/security/server_credentials.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "util/status.h"

namespace himag {
namespace {

absl::Status Unusable(std::string_view flag, const std::string& path) {
  const char* reason = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  return InvalidArgument("cannot use {} ({}): {}", path, flag,
                         reason != nullptr ? reason : "it cannot be read");
}

int UseCurrentCertificate(SSL* connection, void* argument) {
  const auto& files = *static_cast<const TlsFiles*>(argument);
  SSL_certs_clear(connection);
  const bool loaded =
      SSL_use_certificate_chain_file(connection, files.cert.c_str()) == 1 &&
      SSL_use_PrivateKey_file(connection, files.key.c_str(),
                              SSL_FILETYPE_PEM) == 1;
  return loaded ? 1 : 0;
}

absl::Status ConfigureTls(const TlsFiles& files, SSL_CTX& context) {
  SSL_CTX_set_min_proto_version(&context, TLS1_2_VERSION);
  // A resumed session would outlive the certificates that it began with.
  SSL_CTX_set_session_cache_mode(&context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(&context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_num_tickets(&context, 0);
  // Or an encrypted key would ask the terminal for its password.
  SSL_CTX_set_default_passwd_cb(&context,
                                [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(&context, files.cert.c_str()) != 1) {
    return Unusable("--tls-cert", files.cert);
  }
  if (X509_cmp_current_time(
          X509_get0_notAfter(SSL_CTX_get0_certificate(&context))) < 0) {
    return InvalidArgument("cannot use {} (--tls-cert): it has expired",
                           files.cert);
  }
  if (SSL_CTX_use_PrivateKey_file(&context, files.key.c_str(),
                                  SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(&context) != 1) {
    return Unusable("--tls-key", files.key);
  }
  SSL_CTX_set_cert_cb(&context, UseCurrentCertificate,
                      const_cast<TlsFiles*>(&files));
  if (files.client_ca.empty()) return absl::OkStatus();
  if (SSL_CTX_load_verify_file(&context, files.client_ca.c_str()) != 1) {
    return Unusable("--tls-client-ca", files.client_ca);
  }
  SSL_CTX_set_verify(&context, SSL_VERIFY_PEER, nullptr);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::shared_ptr<SSL_CTX>> HttpTlsContext(const TlsFiles& files) {
  if (files.cert.empty()) return nullptr;
  std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_server_method()),
                                   SSL_CTX_free);
  RETURN_IF_ERROR(ConfigureTls(files, *context));
  return context;
}

absl::Status CheckTlsFiles(const TlsFiles& files) {
  return HttpTlsContext(files).status();
}

std::shared_ptr<grpc::ServerCredentials> GrpcCredentials(
    const TlsFiles& files) {
  namespace tls = grpc::experimental;
  constexpr unsigned kRereadSeconds = 2;
  if (files.cert.empty()) return grpc::InsecureServerCredentials();
  tls::TlsServerCredentialsOptions options(
      std::make_shared<tls::FileWatcherCertificateProvider>(
          files.key, files.cert, files.client_ca, kRereadSeconds));
  options.watch_identity_key_cert_pairs();
  if (!files.client_ca.empty()) {
    options.watch_root_certs();
    options.set_cert_request_type(
        GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return tls::TlsServerCredentials(options);
}

}  // namespace himag
