// The command that writes out a snapshot or a graph for other tools.

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>

#include "absl/container/flat_hash_set.h"
#include "client/command/commands/commands.h"
#include "client/command/printing/changes.h"
#include "client/command/printing/engagement.h"
#include "client/command/printing/html_report.h"
#include "client/command/printing/picture.h"
#include "client/command/printing/results.h"
#include "client/command/saving/output_file.h"
#include "client/command/saving/vector_export.h"
#include "files/writing/graphml.h"
#include "files/writing/hma.h"

namespace himag::command {
namespace {

using files::Format;

// What an export works with. kKinds lists the function of each kind.
struct Export {
  const Client& client;
  const Period& period;
  // Its snapshot has a number, so that all calls see one, but for a briefing.
  Target target;
  v1::Graph graph;
  v1::Snapshot snapshot;
  bool own_links = false;  // The edges are the clustering's, not the graph's.
  bool whole_tree = false;
  std::string path;
  std::string ids_path;
  Format format = Format::kJsonl;
  std::FILE* out = nullptr;

  bool has_posts() const {
    return graph.kind() == v1::Graph::KIND_POSTS ||
           graph.kind() == v1::Graph::KIND_TAGGED_EDGES;
  }
  bool is_stale() const { return graph.version() != snapshot.graph_version(); }
};

absl::Status ForEachPost(const Export& job,
                         absl::FunctionRef<void(const v1::Post&)> visit) {
  if (!job.has_posts()) return absl::OkStatus();
  v1::ReadPostsRequest request;
  request.set_graph(job.graph.name());
  return job.client.Read(&Graphs::ReadPosts, request,
                         [&](const v1::ReadPostsResponse& part) {
                           for (const v1::Post& post : part.posts())
                             visit(post);
                           return absl::OkStatus();
                         });
}

absl::Status ForEachBlock(const Export& job,
                          absl::FunctionRef<void(const v1::EdgeBlock&)> visit) {
  v1::ReadEdgesRequest request;
  request.set_graph(job.graph.name());
  if (job.own_links) request.set_clustering(job.target.ClusteringName());
  return job.client.Read(&Graphs::ReadEdges, request,
                         [&](const v1::ReadEdgesResponse& part) {
                           visit(part.edges());
                           return absl::OkStatus();
                         });
}

// The ids of the tree's rows and then, sorted, of the nodes that have no row.
absl::StatusOr<std::vector<std::string>> AllNodes(const Export& job,
                                                  const files::Tree& tree) {
  std::vector<std::string> ids = tree.rows();
  if (job.snapshot.node_count() == job.snapshot.row_count()) return ids;
  v1::ReadLoneNodesRequest request;
  request.set_snapshot(job.snapshot.name());
  RETURN_IF_ERROR(job.client.Read(&Snapshots::ReadLoneNodes, request,
                                  [&](const v1::ReadLoneNodesResponse& part) {
                                    ids.insert(ids.end(), part.ids().begin(),
                                               part.ids().end());
                                    return absl::OkStatus();
                                  }));
  return ids;
}

// One for each row of the tree, with its strength and any post.
absl::StatusOr<Repeated<v1::Member>> FetchRows(const Export& job,
                                               const files::Tree& tree) {
  auto request = Below<v1::ListRowsRequest>(job.snapshot.name());
  request.set_include_posts(job.has_posts());
  ASSIGN_OR_RETURN(auto listed, job.client.List(&Snapshots::ListRows, request));
  if (listed.rows_size() != std::ssize(tree.rows())) {
    return Internal("the server lists other rows than its tree has");
  }
  return std::move(*listed.mutable_rows());
}

absl::StatusOr<files::Hma> FetchHma(const Export& job) {
  const std::string& name = job.snapshot.name();
  ASSIGN_OR_RETURN(const files::Tree tree, FetchTree(job.client, name));
  files::Hma hma;
  ASSIGN_OR_RETURN(hma.ids, AllNodes(job, tree));
  ASSIGN_OR_RETURN(const auto listed,
                   job.client.List(&Snapshots::ListLevels,
                                   Below<v1::ListLevelsRequest>(name)));
  v1::GetColumnRequest request;
  request.set_snapshot(name);
  for (const auto& level : listed.levels()) {
    request.set_level(level.level());
    ASSIGN_OR_RETURN(const v1::Column column,
                     job.client.Call(&Snapshots::GetColumn, request));
    hma.levels.push_back({NumberIf(level.has_threshold(), level.threshold())});
    for (int i = 0; i < column.begin_rows_size(); ++i) {
      hma.levels.back().components.push_back(
          {column.begin_rows(i), column.end_rows(i), column.cluster_ids(i)});
    }
  }
  return hma;
}

absl::Status ExportClusters(const Export& job) {
  return PrintTree(job.client, job.snapshot, job.format, job.out);
}

absl::Status ExportMembers(const Export& job) {
  ASSIGN_OR_RETURN(const files::Tree tree,
                   FetchAssignedTree(job.client, job.snapshot));
  ASSIGN_OR_RETURN(const auto rows, FetchRows(job, tree));
  const bool assigns = tree.assignments().has_value();
  files::RowPrinter printer(
      job.format,
      files::AssignedColumns(assigns,
                             MemberColumns(job.has_posts(), {"cluster"})),
      job.out);
  for (const files::Tree::Entry& entry : tree.entries()) {
    if (!entry.cluster().selected() && !job.whole_tree) continue;
    for (const uint32_t row : tree.MembersOf(entry)) {
      PrintMember(job.has_posts(), rows[row],
                  printer.Integer(entry.cluster().id()));
      if (assigns) files::PrintAssigned(nullptr, printer);
    }
  }
  for (const v1::Member& row : rows) {
    const files::Assignment* assignment = tree.AssignmentOf(row.id());
    if (assignment == nullptr) continue;
    PrintMember(job.has_posts(), row, printer.Integer(assignment->cluster));
    files::PrintAssigned(assignment, printer);
  }
  return printer.Finish();
}

absl::Status ExportNodes(const Export& job) {
  ASSIGN_OR_RETURN(const files::Tree tree,
                   FetchAssignedTree(job.client, job.snapshot));
  ASSIGN_OR_RETURN(const std::vector<std::string> ids, AllNodes(job, tree));
  std::vector<int64_t> clusters = tree.SelectedClusters();
  clusters.resize(ids.size());
  const bool assigns = tree.assignments().has_value();
  files::RowPrinter printer(
      job.format, files::AssignedColumns(assigns, {"row", "id", "cluster"}),
      job.out);
  int64_t row = 0;
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i].empty()) continue;
    const files::Assignment* assignment = tree.AssignmentOf(ids[i]);
    PrintId(assignment == nullptr ? clusters[i] : assignment->cluster,
            printer.Integer(row++).Text(ids[i]));
    if (assigns) files::PrintAssigned(assignment, printer);
  }
  return printer.Finish();
}

absl::Status ExportChanges(const Export& job) {
  ASSIGN_OR_RETURN(
      const auto listed,
      job.client.List(&Snapshots::ListChanges,
                      Below<v1::ListChangesRequest>(job.snapshot.name())));
  return PrintChanges(job.client, job.target, listed, job.format, job.out);
}

absl::Status ExportMatrix(const Export& job) {
  ASSIGN_OR_RETURN(const files::Hma hma, FetchHma(job));
  return files::WriteHma(hma, job.format, job.out);
}

absl::Status ExportLinkage(const Export& job) {
  ASSIGN_OR_RETURN(const files::Hma hma, FetchHma(job));
  return files::WriteLinkage(hma, job.format, job.out);
}

absl::Status ExportGeneDiver(const Export& job) {
  ASSIGN_OR_RETURN(const files::Hma hma, FetchHma(job));
  std::error_code ignored;  // Opening the files reports it.
  std::filesystem::create_directories(job.path, ignored);
  ASSIGN_OR_RETURN(auto labels, OutputFile::Open(job.path + "/graph.hds"));
  ASSIGN_OR_RETURN(auto ids, OutputFile::Open(job.path + "/graph.dsc"));
  ASSIGN_OR_RETURN(auto order,
                   OutputFile::Open(job.path + "/graph_sorted.idx"));
  ASSIGN_OR_RETURN(auto data, OutputFile::Open(job.path + "/graph.txt"));
  files::WriteGeneDiver(hma, labels->stream(), ids->stream(), order->stream());
  const std::array all = {labels.get(), ids.get(), order.get(), data.get()};
  // No file replaces an old one until all are written.
  for (OutputFile* file : all) RETURN_IF_ERROR(files::Flush(file->stream()));
  for (OutputFile* file : all) RETURN_IF_ERROR(file->Commit());
  return absl::OkStatus();
}

absl::Status ExportGraphml(const Export& job) {
  if (job.is_stale()) {
    Warn(fmt::format(
        "the graph has changed since snapshot {}, and only its newest edges "
        "are kept; they are written between the snapshot's nodes",
        job.snapshot.number()));
  }
  ASSIGN_OR_RETURN(const files::Tree tree,
                   FetchAssignedTree(job.client, job.snapshot));
  ASSIGN_OR_RETURN(const std::vector<std::string> ids, AllNodes(job, tree));
  files::GraphmlWriter writer(tree, job.out);
  const absl::flat_hash_set<std::string_view> known(ids.begin(), ids.end());
  RETURN_IF_ERROR(ForEachPost(job, [&](const v1::Post& post) {
    if (known.contains(post.id())) writer.AddNode(post.id(), post);
  }));
  for (const std::string& id : ids) {
    if (!id.empty()) writer.AddNode(id, v1::Post::default_instance());
  }
  RETURN_IF_ERROR(ForEachBlock(
      job, [&](const v1::EdgeBlock& block) { writer.AddEdges(block); }));
  return writer.Finish();
}

absl::Status ExportEdges(const Export& job) {
  // The first block shows whether there are weights.
  std::optional<files::RowPrinter> printer;
  RETURN_IF_ERROR(ForEachBlock(job, [&](const v1::EdgeBlock& block) {
    const bool weighted = !block.weights().empty();
    if (!printer && !block.sources().empty()) {
      std::vector<std::string> columns = {"source", "target"};
      if (weighted) columns.emplace_back("weight");
      printer.emplace(job.format, columns, job.out);
    }
    for (int i = 0; i < block.sources_size(); ++i) {
      printer->Text(block.nodes(block.sources(i)))
          .Text(block.nodes(block.targets(i)));
      if (weighted) printer->Number(block.weights(i));
    }
  }));
  return printer ? printer->Finish() : absl::OkStatus();
}

absl::Status ExportPosts(const Export& job) {
  std::vector<std::string> columns = PostColumns();
  columns.insert(columns.end(), {"caption", "attributes"});
  files::RowPrinter printer(job.format, EngagementColumns(columns), job.out);
  RETURN_IF_ERROR(ForEachPost(job, [&](const v1::Post& post) {
    std::vector<std::string> attributes;
    for (const auto& pair : post.attributes()) {
      attributes.push_back(pair.first + "=" + pair.second);
    }
    std::ranges::sort(attributes);
    PrintPost(post.id(), post, printer);
    PrintText(post.caption(), printer).Texts(attributes);
    PrintEngagement(post, printer);
  }));
  return printer.Finish();
}

absl::Status ExportVectors(const Export& job) {
  return WriteVectors(job.client, job.graph, job.out, job.ids_path);
}

absl::Status ExportSvg(const Export& job) {
  ASSIGN_OR_RETURN(const Overview all, FetchOverview(job.client, job.target));
  files::Write(DrawSvg(all), job.out);
  return files::Flush(job.out);
}

absl::Status ExportHtml(const Export& job) {
  ASSIGN_OR_RETURN(const std::string html,
                   HtmlReport(job.client, job.target, job.period));
  files::Write(html, job.out);
  return files::Flush(job.out);
}

struct Kind {
  const char* name;
  absl::Status (*write)(const Export&);
  bool of_snapshot = true;
  bool of_clustering = true;
  bool to_folder = false;
  bool takes_all = false;
  bool is_briefing = false;  // It has a period, and picks its own snapshot.
  // Absent for a kind that is a format of its own.
  std::optional<Format> usual_format = Format::kJsonl;
};
constexpr Kind kKinds[] = {
    {.name = "clusters", .write = ExportClusters, .takes_all = true},
    {.name = "members", .write = ExportMembers, .takes_all = true},
    {"nodes", ExportNodes},
    {"changes", ExportChanges},
    {"matrix", ExportMatrix},
    {.name = "edges", .write = ExportEdges, .of_snapshot = false},
    {.name = "posts",
     .write = ExportPosts,
     .of_snapshot = false,
     .of_clustering = false},
    {.name = "vectors",
     .write = ExportVectors,
     .of_snapshot = false,
     .of_clustering = false,
     .usual_format = std::nullopt},
    {.name = "graphml", .write = ExportGraphml, .usual_format = std::nullopt},
    {.name = "linkage", .write = ExportLinkage, .usual_format = Format::kTable},
    {.name = "genediver",
     .write = ExportGeneDiver,
     .to_folder = true,
     .usual_format = std::nullopt},
    {.name = "svg", .write = ExportSvg, .usual_format = std::nullopt},
    {.name = "html",
     .write = ExportHtml,
     .is_briefing = true,
     .usual_format = std::nullopt},
};

class ExportCommand final : public TargetCommand {
 public:
  explicit ExportCommand(const Flags& flags)
      : TargetCommand(flags, Target::kSnapshot), period_(flags) {
    std::vector<std::string> names;
    for (const Kind& kind : kKinds) names.emplace_back(kind.name);
    flags.OneOf("--what", names, "What to write [clusters]",
                [this](size_t i) { kind_ = &kKinds[i]; });
    flags.Path("--output", "PATH", path_,
               "A file, or the folder for genediver [standard output]");
    flags.Switch(
        "--all", whole_tree_,
        "For members: those of all clusters, not only of the selected");
    flags.Path("--ids-output", "PATH", ids_path_,
               "For vectors: a file that gets the id of each row");
  }

  absl::Status Check(const Session& session) const override {
    if (kind_->to_folder && (path_.empty() || path_ == "-")) {
      return InvalidArgument("--what {} writes a folder; name it with --output",
                             kind_->name);
    }
    if ((!kind_->of_snapshot && target_.snapshot) ||
        (!kind_->of_clustering && target_.clustering)) {
      return InvalidArgument(
          "--what {0} writes the graph's newest {0}, and takes no "
          "--snapshot{1}",
          kind_->name, kind_->of_clustering ? "" : " or --clustering");
    }
    if (!kind_->usual_format && session.has_format()) {
      return InvalidArgument("--what {} takes no --format", kind_->name);
    }
    if (!kind_->takes_all && whole_tree_) {
      return InvalidArgument("--what {} takes no --all", kind_->name);
    }
    if (kind_->write != ExportVectors && !ids_path_.empty()) {
      return InvalidArgument("only --what vectors takes --ids-output");
    }
    if (!kind_->is_briefing && period_.given()) {
      return InvalidArgument("only --what html takes --until and --period");
    }
    return absl::OkStatus();
  }

  absl::Status RunWith(const Session& session, const Client& client) override {
    Export job{.client = client,
               .period = period_,
               .target = target_,
               .whole_tree = whole_tree_,
               .path = path_,
               .ids_path = ids_path_,
               .format = session.format(FormatOfPath())};
    ASSIGN_OR_RETURN(job.graph, FetchGraph(client, target_));
    if (kind_->of_snapshot && !kind_->is_briefing) {
      ASSIGN_OR_RETURN(job.snapshot,
                       FetchSnapshot(client, target_.SnapshotName()));
      job.target.snapshot = job.snapshot.number();
      job.own_links = AreOwnLinks(job.snapshot.links());
    } else if (!kind_->of_snapshot && target_.clustering) {
      ASSIGN_OR_RETURN(job.own_links, HasOwnLinks(client));
    }
    if (kind_->to_folder) return kind_->write(job);
    ASSIGN_OR_RETURN(const auto file, OutputFile::Open(path_));
    job.out = file->stream();
    RETURN_IF_ERROR(kind_->write(job));
    return file->Commit();
  }

 private:
  // Whether the clustering that --clustering names has links of its own.
  absl::StatusOr<bool> HasOwnLinks(const Client& client) const {
    ASSIGN_OR_RETURN(
        const v1::Clustering clustering,
        client.Call(&Clusterings::GetClustering,
                    Named<v1::GetClusteringRequest>(target_.ClusteringName())));
    if (AreOwnLinks(clustering.effective_links())) return true;
    if (target_.ClusteringId() != client::kDefaultClustering) return false;
    return AsBadUsage(
        InvalidArgument("the clustering default has the graph's own edges, so "
                        "--what edges takes no --clustering default"));
  }

  Format FormatOfPath() const {
    if (path_.ends_with(".csv")) return Format::kCsv;
    if (path_.ends_with(".jsonl")) return Format::kJsonl;
    return kind_->usual_format.value_or(Format::kJsonl);
  }

  Period period_;
  const Kind* kind_ = kKinds;
  std::string path_;
  std::string ids_path_;
  bool whole_tree_ = false;
};

}  // namespace

void AddExportCommands(CommandLine& line) {
  line.Add<ExportCommand>(
      "export", "Write clusters or the graph for other tools, as jsonl");
}

}  // namespace himag::command
