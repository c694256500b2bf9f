#include "server/viewer/viewer.h"

#include <algorithm>
#include <string_view>

#include "server/viewer/assets.h"
#include "util/status.h"

namespace himag::viewer {
namespace {

using http::Request;
using http::Response;

constexpr std::string_view kApiPrefix = "/api/v1/";

// Nothing inline, nothing from elsewhere, and no string ever parsed as HTML.
constexpr char kContentSecurityPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; "
    "trusted-types 'none'";

constexpr char kJson[] = "application/json; charset=utf-8";

const char* ContentTypeOf(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".js")) return "application/javascript; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "application/octet-stream";
}

Response Failure(int http_status, const absl::Status& status) {
  Response response{http_status, kJson, ErrorAsJson(http_status, status)};
  if (http_status == 401)
    response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

Response ServeAsset(const Request& request) {
  const std::string path = request.path == "/" ? "/index.html" : request.path;
  const std::span<const Asset> assets = Assets();
  const auto asset = std::ranges::find_if(assets, [&path](const Asset& file) {
    return path == fmt::format("/{}", file.name);
  });
  if (asset == assets.end())
    return Failure(404, NotFound("there is no page {}", Quoted(path)));
  const std::string tag = fmt::format("W/\"{}\"", asset->digest);
  const http::Fields headers = {{"Cache-Control", "no-cache"}, {"ETag", tag}};
  if (request.Header("If-None-Match") == tag)
    return {.status = 304, .headers = headers};
  return {200, ContentTypeOf(path), std::string(asset->content), headers};
}

Response ServeApi(const Request& request, JsonApi& api) {
  absl::StatusOr<std::string> json =
      api.Answer({std::string_view(request.path).substr(kApiPrefix.size()),
                  request.query, request.Header("Authorization")});
  Response response =
      json.ok() ? Response{200, kJson, *std::move(json)}
                : Failure(HttpStatusOf(json.status().code()), json.status());
  response.headers.emplace_back("Cache-Control", "no-store");
  return response;
}

Response WithSecurityHeaders(Response response) {
  response.headers.insert(response.headers.end(),
                          {{"Content-Security-Policy", kContentSecurityPolicy},
                           {"Cross-Origin-Resource-Policy", "same-origin"},
                           {"Referrer-Policy", "no-referrer"},
                           {"X-Content-Type-Options", "nosniff"}});
  return response;
}

}  // namespace

http::Route RouteOf(const Request& request, JsonApi& api) {
  if (request.path.starts_with(kApiPrefix)) {
    return {http::Lane::kApi, [&api](const Request& asked) {
              return WithSecurityHeaders(ServeApi(asked, api));
            }};
  }
  return {http::Lane::kImmediate, [](const Request& asked) {
            return WithSecurityHeaders(ServeAsset(asked));
          }};
}

Response RefuseWrite() {
  Response response = Failure(
      405, absl::UnimplementedError("this port only reads; write over gRPC"));
  response.headers.emplace_back("Allow", "GET, HEAD");
  return response;
}

}  // namespace himag::viewer
