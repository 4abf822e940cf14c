package cluster;

/** Hadoop's checksummed stream ignores `hflush`, so a killed server would lose log entries that it had acknowledged. */
public final class WriteThroughFileSystem extends ForklessFileSystem {
  public WriteThroughFileSystem() {
    setWriteChecksum(false);
    setVerifyChecksum(false);
  }
}
