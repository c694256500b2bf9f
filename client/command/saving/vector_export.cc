#include "client/command/saving/vector_export.h"

#include <unistd.h>

#include <memory>

#include "client/command/saving/output_file.h"
#include "files/writing/npy_writer.h"

namespace himag::command {

absl::Status WriteVectors(const Client& client, const v1::Graph& graph,
                          std::FILE* out, const std::string& ids_path) {
  if (graph.dimension() == 0) {
    return FailedPrecondition("graph {} has no vectors",
                              Quoted(client::IdOf(graph.name())));
  }
  if (isatty(fileno(out)) != 0) {
    return AsBadUsage(
        InvalidArgument("an .npy file is not text; name one with --output"));
  }
  std::unique_ptr<OutputFile> ids;
  if (!ids_path.empty()) {
    ASSIGN_OR_RETURN(ids, OutputFile::Open(ids_path));
  }
  ASSIGN_OR_RETURN(files::Spool spool, files::Spool::Create());
  files::NpyWriter writer(std::move(spool), graph.dimension());

  v1::ReadPostsRequest request;
  request.set_graph(graph.name());
  request.set_include_vectors(true);
  int64_t left_out = 0;
  const auto add = [&](const v1::ReadPostsResponse& part) {
    for (const v1::Post& post : part.posts()) {
      const std::span<const float> vector(post.vector().data(),
                                          post.vector_size());
      if (vector.empty()) {
        ++left_out;
      } else {
        RETURN_IF_ERROR(writer.Add(post.id(), vector));
      }
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(client.Read(&Graphs::ReadPosts, request, add));
  if (left_out > 0) {
    Warn(fmt::format(
        "left out {} without a vector{}", Counted(left_out, "post"),
        ids ? "" : "; --ids-output PATH writes the ids of the rows"));
  }
  RETURN_IF_ERROR(writer.Write(out, ids ? ids->stream() : nullptr));
  return ids ? ids->Commit() : absl::OkStatus();
}

}  // namespace himag::command
