// HTTP requests and responses, as plain values.

#ifndef HIMAG_SERVER_HTTP_MESSAGE_H_
#define HIMAG_SERVER_HTTP_MESSAGE_H_

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace himag::http {

// Names and their values, in order. A name may come more than once.
using Fields = std::vector<std::pair<std::string, std::string>>;

struct Request {
  // Sets `path` and `query` from a target such as "/a%20b?c=d".
  void SetTarget(std::string_view target);

  // The value of the first header called `name`, in any case, or else nothing.
  std::string Header(std::string_view name) const;

  std::string method;
  std::string path;  // Decoded, and so any bytes.
  Fields query;      // Decoded too.
  Fields headers;
  bool has_client_certificate = false;  // One that TLS has verified.
};

struct Response {
  // A line of plain text.
  static Response Text(int status, std::string_view line);

  // Compresses the body with gzip, if it is text and `request` allows that.
  void CompressFor(const Request& request);

  // The status line and the headers, as they are sent.
  std::string Head(std::string_view reason) const;

  int status = 200;
  std::string content_type;  // Empty without a body.
  std::string body;
  Fields headers;  // Sent as they are, so they must hold no text of users'.
};

}  // namespace himag::http

#endif  // HIMAG_SERVER_HTTP_MESSAGE_H_
