// What the producer of an upload writes to. See Client::Upload.

#ifndef HIMAG_UPLOADER_H_
#define HIMAG_UPLOADER_H_

#include <optional>
#include <string_view>

#include "absl/status/status.h"

namespace himag::v1 {
class EdgeBlock;
class Post;
}  // namespace himag::v1

namespace himag::client {

// Cuts records into messages that the server accepts. One upload holds either
// posts or edges, and its edges are all with weights or all without.
//
// After an error the producer should return that error; if the stream broke,
// Upload() replaces it with the server's reason. Not thread-safe.
class Uploader {
 public:
  virtual ~Uploader() = default;

  virtual absl::Status AddPost(const v1::Post& post) = 0;
  // Copies nothing, and leaves `post` empty but with memory to reuse.
  virtual absl::Status TakePost(v1::Post& post) = 0;

  virtual absl::Status AddEdge(std::string_view source, std::string_view target,
                               std::optional<double> weight = std::nullopt) = 0;
  // Adds a node to a graph of edges, whether or not it has an edge.
  virtual absl::Status AddNode(std::string_view id) = 0;
  // Takes a block of any size, and leaves `block` empty.
  virtual absl::Status TakeEdges(v1::EdgeBlock& block) = 0;

  // Makes the upload fail as ALREADY_EXISTS if a post would replace another, as
  // befits ids that are only numbers of rows. Call it before the first post.
  void RefuseToReplace() { only_new_ = true; }

 protected:
  bool only_new() const { return only_new_; }

 private:
  bool only_new_ = false;
};

}  // namespace himag::client

#endif  // HIMAG_UPLOADER_H_
