// The files of server/viewer/assets, which the build puts into the program.

#ifndef HIMAG_SERVER_VIEWER_ASSETS_H_
#define HIMAG_SERVER_VIEWER_ASSETS_H_

#include <span>
#include <string_view>

namespace himag::viewer {

struct Asset {
  std::string_view name;
  std::string_view digest;  // Changes with the content.
  std::string_view content;
};

std::span<const Asset> Assets();

}  // namespace himag::viewer

#endif  // HIMAG_SERVER_VIEWER_ASSETS_H_
