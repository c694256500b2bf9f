// Client::Upload: records are gathered into messages on the caller's thread,
// and serialised and sent on another.

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "himag/client.h"
#include "util/status.h"

namespace himag::client {
namespace {

// Small messages let the server start early, and stay in the cache.
constexpr size_t kMessageBytes = 128 << 10;
// A ready-made block up to this size goes as it is. gRPC's limit is 4 MiB.
constexpr size_t kLargestBlockBytes = 3 << 20;
constexpr size_t kQueuedMessages = 4;

// The stream of one upload, with the thread that writes to it.
template <typename Request>
class Stream {
 public:
  using Rpc = std::unique_ptr<grpc::ClientWriter<Request>> (Graphs::*)(
      grpc::ClientContext*, v1::Batch*);

  Stream(Graphs& stub, Rpc rpc, grpc::ClientContext& context,
         std::string_view graph, const UploadOptions& options)
      : context_(context), writer_((stub.*rpc)(&context, &batch_)) {
    message_.set_graph(std::string(graph));
    message_.set_request_id(options.request_id);
    message_.set_create_graph(options.create_graph);
    message_.set_validate_only(options.validate_only);
    if constexpr (requires { message_.from_points(); }) {
      message_.set_from_points(options.from_points);
    }
    thread_ = std::thread([this] { WriteAll(); });
  }

  // Abandons the upload, unless it has finished.
  ~Stream() {
    if (!thread_.joinable()) return;
    context_.TryCancel();
    Close();
  }

  // The message being filled.
  Request& message() { return message_; }

  // Queues the message, and leaves an empty one in its place.
  absl::Status Send() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock,
                  [&] { return broken_ || queue_.size() < kQueuedMessages; });
    if (broken_) return Aborted("the upload was cut short");
    queue_.push_back(std::move(message_));
    message_ = Request();
    if (!spares_.empty()) {
      message_.Swap(&spares_.back());
      spares_.pop_back();
    }
    changed_.notify_all();
    return absl::OkStatus();
  }

  // Commits if the producer succeeded. Otherwise returns the first failure.
  absl::StatusOr<v1::Batch> Finish(absl::Status produced) {
    if (produced.ok()) {
      message_.set_commit(true);
      produced = Send();
    }
    if (!produced.ok() && !broken()) return produced;
    RETURN_IF_ERROR(FromGrpc(Close()));
    return batch_;
  }

  bool broken() {
    const std::lock_guard lock(mutex_);
    return broken_;
  }

 private:
  void WriteAll() {
    std::unique_lock lock(mutex_);
    while (!broken_) {
      changed_.wait(lock, [&] { return closed_ || !queue_.empty(); });
      if (queue_.empty()) return;
      Request request = std::move(queue_.front());
      queue_.pop_front();
      lock.unlock();
      const bool written = writer_->Write(request);
      request.Clear();
      lock.lock();
      spares_.push_back(std::move(request));
      broken_ = !written;
      changed_.notify_all();
    }
  }

  grpc::Status Close() {
    {
      const std::lock_guard lock(mutex_);
      closed_ = true;
    }
    changed_.notify_all();
    thread_.join();
    writer_->WritesDone();
    return writer_->Finish();
  }

  grpc::ClientContext& context_;
  v1::Batch batch_;
  std::unique_ptr<grpc::ClientWriter<Request>> writer_;
  Request message_;

  std::mutex mutex_;  // Guards queue_, spares_, closed_ and broken_.
  std::condition_variable changed_;
  std::deque<Request> queue_;
  std::vector<Request> spares_;  // Sent and cleared, with their memory intact.
  bool closed_ = false;
  bool broken_ = false;
  std::thread thread_;
};

// Opens the stream that the first record calls for.
class StreamUploader final : public Uploader {
 public:
  StreamUploader(Graphs& stub, grpc::ClientContext& context,
                 std::string_view graph, const UploadOptions& options)
      : stub_(stub), context_(context), graph_(graph), options_(options) {}

  absl::Status AddPost(const v1::Post& post) override {
    copy_ = post;
    return TakePost(copy_);
  }

  absl::Status TakePost(v1::Post& post) override {
    RETURN_IF_ERROR(Open(posts_, &Graphs::UploadPosts));
    posts_->message().set_only_new(only_new());
    RETURN_IF_ERROR(MakeRoom(post.ByteSizeLong() + kFieldBytes));
    posts_->message().add_posts()->Swap(&post);
    return absl::OkStatus();
  }

  absl::Status AddEdge(std::string_view source, std::string_view target,
                       std::optional<double> weight) override {
    RETURN_IF_ERROR(Open(edges_, &Graphs::UploadEdges));
    if (weighted_.value_or(weight.has_value()) != weight.has_value()) {
      return InvalidArgument("edge {} to {}: give all edges a weight, or none",
                             Quoted(source), Quoted(target));
    }
    weighted_ = weight.has_value();
    RETURN_IF_ERROR(MakeRoom(source.size() + target.size() + 3 * kFieldBytes));
    block().add_sources(IndexOf(source));
    block().add_targets(IndexOf(target));
    if (weight) block().add_weights(*weight);
    return absl::OkStatus();
  }

  absl::Status AddNode(std::string_view id) override {
    RETURN_IF_ERROR(Open(edges_, &Graphs::UploadEdges));
    RETURN_IF_ERROR(MakeRoom(id.size() + kFieldBytes));
    IndexOf(id);
    return absl::OkStatus();
  }

  absl::Status TakeEdges(v1::EdgeBlock& given) override {
    RETURN_IF_ERROR(Open(edges_, &Graphs::UploadEdges));
    if (given.ByteSizeLong() > kLargestBlockBytes) return TakeApart(given);
    if (bytes_ > 0) RETURN_IF_ERROR(Send());
    block().Swap(&given);
    return Send();
  }

  bool opened() const { return posts_ || edges_; }
  bool broken() {
    return (posts_ && posts_->broken()) || (edges_ && edges_->broken());
  }

  absl::StatusOr<v1::Batch> Finish(const absl::Status& produced) {
    if (!opened()) {
      RETURN_IF_ERROR(produced);
      // A batch without posts suits a graph of any kind.
      RETURN_IF_ERROR(Open(posts_, &Graphs::UploadPosts));
    }
    return posts_ ? posts_->Finish(produced) : edges_->Finish(produced);
  }

 private:
  // The most that a number, or the framing of a string or a message, takes.
  static constexpr size_t kFieldBytes = 8;

  template <typename Request>
  absl::Status Open(std::optional<Stream<Request>>& stream,
                    typename Stream<Request>::Rpc rpc) {
    if (stream) return absl::OkStatus();
    if (opened()) return InvalidArgument("upload posts and edges separately");
    stream.emplace(stub_, rpc, context_, graph_, options_);
    return absl::OkStatus();
  }

  absl::Status MakeRoom(size_t bytes) {
    if (bytes_ > 0 && bytes_ + bytes > kMessageBytes) RETURN_IF_ERROR(Send());
    bytes_ += bytes;
    return absl::OkStatus();
  }

  absl::Status Send() {
    bytes_ = 0;
    indexes_.clear();
    return posts_ ? posts_->Send() : edges_->Send();
  }

  v1::EdgeBlock& block() { return *edges_->message().mutable_edges(); }

  uint32_t IndexOf(std::string_view id) {
    const auto [entry, added] = indexes_.try_emplace(
        absl::string_view(id.data(), id.size()), indexes_.size());
    if (added) block().add_nodes(entry->first);
    return entry->second;
  }

  absl::Status TakeApart(v1::EdgeBlock& given) {
    const int count = given.sources_size();
    const bool weighted = !given.weights().empty();
    if (given.targets_size() != count ||
        (weighted && given.weights_size() != count)) {
      return InvalidArgument("the columns of an edge block differ in length");
    }
    for (const std::string& id : given.nodes()) RETURN_IF_ERROR(AddNode(id));
    const uint32_t nodes = given.nodes_size();
    for (int i = 0; i < count; ++i) {
      if (given.sources(i) >= nodes || given.targets(i) >= nodes) {
        return InvalidArgument("edge {} of a block names no node of it", i);
      }
      RETURN_IF_ERROR(
          AddEdge(given.nodes(given.sources(i)), given.nodes(given.targets(i)),
                  weighted ? std::optional(given.weights(i)) : std::nullopt));
    }
    given.Clear();
    return absl::OkStatus();
  }

  Graphs& stub_;
  grpc::ClientContext& context_;
  const std::string_view graph_;
  const UploadOptions& options_;

  std::optional<Stream<v1::UploadPostsRequest>> posts_;
  std::optional<Stream<v1::UploadEdgesRequest>> edges_;
  std::optional<bool> weighted_;
  v1::Post copy_;

  // Of the message being filled.
  size_t bytes_ = 0;  // At least its size.
  absl::flat_hash_map<std::string, uint32_t> indexes_;
};

}  // namespace

absl::StatusOr<v1::Batch> Client::Upload(
    std::string_view graph, absl::FunctionRef<absl::Status(Uploader&)> produce,
    UploadOptions options) const {
  if (options.request_id.empty()) options.request_id = NewRequestId();
  Graphs stub(channel_);
  v1::Batch batch;
  RETURN_IF_ERROR(Retry([&](Attempt& attempt) -> absl::Status {
    StreamUploader uploader(stub, attempt.context, graph, options);
    absl::Status produced = produce(uploader);
    // The producer's own failure is not an outage, whatever its code.
    attempt.repeatable =
        options.repeatable && (produced.ok() || uploader.broken());
    ASSIGN_OR_RETURN(batch, uploader.Finish(produced));
    return absl::OkStatus();
  }));
  return batch;
}

}  // namespace himag::client
