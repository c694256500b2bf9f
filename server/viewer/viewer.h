// The viewer's share of the HTTP port: its files, and the JSON API behind them.

#ifndef HIMAG_SERVER_VIEWER_VIEWER_H_
#define HIMAG_SERVER_VIEWER_VIEWER_H_

#include "server/http/server.h"
#include "server/viewer/json_api.h"

namespace himag::viewer {

// The route of a GET or a HEAD of any path. `api` must outlive it.
http::Route RouteOf(const http::Request& request, JsonApi& api);

// The answer to any method but GET and HEAD.
http::Response RefuseWrite();

}  // namespace himag::viewer

#endif  // HIMAG_SERVER_VIEWER_VIEWER_H_
