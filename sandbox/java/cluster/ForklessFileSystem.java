package cluster;

import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;

/** Without its native library Hadoop forks `chmod` for every file it makes. The sandbox's folder is private anyway. */
public class ForklessFileSystem extends LocalFileSystem {
  public ForklessFileSystem() {
    super(new RawLocalFileSystem() {
      @Override
      public void setPermission(Path path, FsPermission permission) {}
    });
  }
}
