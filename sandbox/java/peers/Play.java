package peers;

/** A row of bench/plays.ts. */
public final class Play {
  private static final String[] COUNTRIES = {"US", "DE", "BR", "IN", "JP", "FR", "NG", "GB"};
  private static final String[] DEVICES = {"phone", "desktop", "tablet", "tv"};
  public static final int PER_USER = 20;

  public final long userId;
  public final int videoId;
  public final long millis;
  public final String country;
  public final String device;
  public final int plays;
  public final double watched;
  public final String referrer;

  public Play(int i) {
    long h = (i * 2654435761L) & 0xffffffffL;
    userId = i / PER_USER;
    videoId = (int) (h % 100000);
    millis = 1700000000000L + 1000L * i;
    country = COUNTRIES[(int) ((h >> 8) % 8)];
    device = DEVICES[(int) ((h >> 12) % 4)];
    plays = (int) ((h >> 16) % 50);
    watched = (h % 36000) / 10.0;
    referrer = "https://site" + h % 5000 + ".example/watch";
  }
}
