/* File systems. It compiles, and is not modelled: no file can be opened. */
#ifndef FS_H
#define FS_H

#include <ledtwin_arduino/absent.h>

#define FILE_READ "r"
#define FILE_WRITE "w"
#define FILE_APPEND "a"

namespace fs {

enum SeekMode { SeekSet, SeekCur, SeekEnd };

/* Always a closed one. */
class File : public Stream {
  public:
    using Print::write;
    size_t write(uint8_t) override { return 0; }
    int available() override { return 0; }
    int peek() override { return -1; }
    int read() override { return -1; }
    size_t read(uint8_t *, size_t) { return 0; }
    bool seek(uint32_t, SeekMode = SeekSet) { return false; }
    size_t position() const { return 0; }
    size_t size() const { return 0; }
    bool isDirectory() const { return false; }
    const char *name() const { return NULL; }
    void close() {}
    operator bool() const { return false; }
};

class FS {
  public:
    bool begin() LEDTWIN_METHOD(FS_begin);
    template <class... T> bool begin(T &&...) { return begin(); }
    File open(const String &path, const char *mode = FILE_READ, bool creates = false) LEDTWIN_METHOD(FS_open);
    bool exists(const String &path) LEDTWIN_METHOD(FS_exists);
    bool remove(const String &path) LEDTWIN_METHOD(FS_remove);
};

} // namespace fs

#ifndef FS_NO_GLOBALS
using fs::File;
using fs::FS;
#endif
#endif
