// The settings of jemalloc, which every program but the tests links.
//
// A refresh fills arrays of many megabytes, and faulting those in by small
// pages costs a quarter of its time in a virtual machine. So memory comes in
// huge pages, from one arena that all threads reuse. Very large blocks go back
// to the system at once, and the rest after ten idle seconds.

extern "C" {
const char* malloc_conf =
    "thp:always,narenas:1,oversize_threshold:67108864,background_thread:true";
}
