#include "bench/support/processes.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "bench/support/measure.h"

namespace himag::bench {
namespace {

// Takes over `output`. The child ends when this process does.
pid_t Spawn(std::vector<std::string> words, int output) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  const pid_t pid = fork();
  if (pid == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(output, STDOUT_FILENO);
    execv(argv[0], argv.data());
    _exit(127);
  }
  close(output);
  Check(pid > 0, "cannot start " + words[0]);
  return pid;
}

void Wait(pid_t pid) {
  int status = 0;
  Check(waitpid(pid, &status, 0) == pid && status == 0, "a program failed");
}

}  // namespace

Site MakeSite() {
  Site site{std::filesystem::canonical("/proc/self/exe").parent_path(),
            std::filesystem::temp_directory_path() / "himag-bench-XXXXXX"};
  Check(mkdtemp(site.scratch_dir.data()) != nullptr,
        "cannot make a scratch folder");
  return site;
}

Usage RunCommand(const Site& site, const std::vector<std::string>& arguments,
                 int runs) {
  std::vector<std::string> words = {site.bin_dir + "/himag"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  return RunProgram(site, std::move(words), runs);
}

Usage RunProgram(const Site& site, std::vector<std::string> words, int runs) {
  // A child starts with its parent's peak memory, so a small parent measures
  // it.
  const std::string memory_path = site.scratch_dir + "/memory";
  words.insert(words.begin(),
               {"/usr/bin/time", "--format=%M", "--output=" + memory_path});
  Usage usage{.output_path = site.scratch_dir + "/output"};
  usage.seconds = Best(runs, [&] {
    const pid_t pid = Spawn(words, creat(usage.output_path.c_str(), 0600));
    const double seconds = Seconds([&] { Wait(pid); });
    double kibibytes = 0;
    std::ifstream(memory_path) >> kibibytes;
    usage.peak_megabytes =
        std::max(usage.peak_megabytes, kibibytes * 1024 / 1e6);
    return seconds;
  });
  return usage;
}

Daemon::Daemon(const Site& site) : data_dir_(site.scratch_dir + "/daemon") {
  std::array<int, 2> ends{};
  Check(pipe2(ends.data(), O_CLOEXEC) == 0, "cannot make a pipe");
  pid_ = Spawn({site.bin_dir + "/himagd", "--data-dir", data_dir_, "--listen",
                "127.0.0.1:0", "--http-listen", "127.0.0.1:0"},
               ends[1]);
  std::string word;
  std::ifstream(fmt::format("/dev/fd/{}", ends[0])) >> word >> word;
  close(ends[0]);
  Check(word.starts_with("grpc="), "himagd did not start");
  address_ = word.substr(word.find('=') + 1);
  client_ = Must(client::Client::Connect(address_));
  v1::CreateGraphRequest request;
  request.set_graph_id(std::string(kGraph));
  Must(client_->Call(&client::Graphs::CreateGraph, request));
}

Daemon::~Daemon() {
  client_.reset();
  kill(pid_, SIGTERM);
  Wait(pid_);
  std::filesystem::remove_all(data_dir_);
}

double Daemon::PeakMegabytes() const {
  std::ifstream status(fmt::format("/proc/{}/status", pid_));
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double kibibytes = 0;
  Check(static_cast<bool>(status >> kibibytes), "cannot read himagd's memory");
  return kibibytes * 1024 / 1e6;
}

void Daemon::Add(std::span<const v1::Post> posts) const {
  Must(client_->Upload(client::GraphName(kGraph),
                       [&](client::Uploader& uploader) {
                         for (const v1::Post& post : posts)
                           RETURN_IF_ERROR(uploader.AddPost(post));
                         return absl::OkStatus();
                       }));
}

v1::Job Daemon::AddAndRefresh(std::span<const v1::Post> posts) const {
  Add(posts);
  return Must(client_->Refresh(client::ClusteringName(kGraph)));
}

double JobSeconds(const v1::Job& job) {
  return static_cast<double>(job.run_duration().seconds()) +
         job.run_duration().nanos() / 1e9;
}

}  // namespace himag::bench
