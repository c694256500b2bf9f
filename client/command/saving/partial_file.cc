#include "client/command/saving/partial_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <random>
#include <utility>

namespace himag::command {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kInfix = ".partial-";
constexpr size_t kRandomLetters = 6;

// The names of the open partial files, where a signal handler can read them.
// A file that finds no free slot is left to DeleteAbandonedFiles().
struct Slot {
  std::atomic<bool> used;
  std::array<char, PATH_MAX> name;
};
std::array<Slot, 8> slots;

void DeleteFilesAndEnd(int signal) {
  for (const Slot& slot : slots) {
    if (slot.used) unlink(slot.name.data());
  }
  std::raise(signal);   // Its action is the default one again.
  _exit(128 + signal);  // The first process of a container ignores that.
}

void CatchSignals() {
  for (const int signal :
       {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_DFL) continue;  // As under nohup.
    action.sa_handler = DeleteFilesAndEnd;
    action.sa_flags = SA_RESETHAND | SA_NODEFER;
    sigaction(signal, &action, nullptr);
  }
}

void DeleteOnSignal(const std::string& name) {
  CatchSignals();
  for (Slot& slot : slots) {
    if (slot.used) continue;
    slot.name[name.copy(slot.name.data(), slot.name.size() - 1)] = '\0';
    slot.used = true;
    return;
  }
}

void KeepOnSignal(const std::string& name) {
  for (Slot& slot : slots) {
    if (name == slot.name.data()) slot.used = false;
  }
}

}  // namespace

std::unique_ptr<PartialFile> PartialFile::Create(const std::string& path,
                                                 mode_t mode) {
  const fs::path file(path);
  DeleteAbandonedFiles(file.parent_path(), [&](std::string_view name) {
    return name == file.filename().native();
  });
  std::random_device random;
  while (true) {
    std::string name =
        fmt::format("{}{}{:06x}", path, kInfix, random() & 0xFFFFFF);
    DeleteOnSignal(name);
    const int descriptor =
        open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) {
      KeepOnSignal(name);
      if (errno == EEXIST) continue;
      return nullptr;
    }
    std::unique_ptr<PartialFile> partial(
        new PartialFile(path, std::move(name), descriptor));
    flock(descriptor, LOCK_EX);
    // Until it was locked, another process could take it for abandoned.
    if (access(partial->name().c_str(), F_OK) == 0) return partial;
  }
}

PartialFile::PartialFile(std::string path, std::string name, int descriptor)
    : path_(std::move(path)), name_(std::move(name)), descriptor_(descriptor) {}

PartialFile::~PartialFile() {
  if (!renamed_) unlink(name_.c_str());
  KeepOnSignal(name_);
  close(descriptor_);
}

bool PartialFile::Rename() {
  renamed_ = std::rename(name_.c_str(), path_.c_str()) == 0;
  return renamed_;
}

void DeleteAbandonedFiles(const fs::path& folder,
                          absl::FunctionRef<bool(std::string_view)> is_ours) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder / ".", error)) {
    const fs::path& path = entry.path();
    const std::string ending = path.extension();
    if (!ending.starts_with(kInfix) ||
        ending.size() != kInfix.size() + kRandomLetters ||
        !is_ours(path.stem().native()) || !entry.is_regular_file(error)) {
      continue;
    }
    // Over NFS, only a file that is open for writing can be locked.
    const int file = open(path.c_str(), O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0) continue;
    if (flock(file, LOCK_EX | LOCK_NB) == 0) unlink(path.c_str());
    close(file);
  }
}

}  // namespace himag::command
