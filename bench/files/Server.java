import java.util.logging.*;

/** The JDK's side of xml.mjs. */
public class Server {
  static final Logger log = Logger.getLogger("shop.http");
  static final String[] PATHS = new String[1021];

  static Object[] paths(int i) {
    return new Object[] {PATHS[i % PATHS.length], PATHS[(i + 1) % PATHS.length]};
  }

  static void given(int i) {
    log.logp(Level.INFO, "Server", "given", "Served {0} to {1}", paths(i));
  }

  static void inferred(int i) {
    log.log(Level.INFO, "Served {0} to {1}", paths(i));
  }

  public static void main(String[] args) throws Exception {
    String[] kinds = {"orders", "carts", "users"};
    for (int i = 0; i < PATHS.length; i++) PATHS[i] = "/api/v1/" + kinds[i % 3] + "/" + i * 7919;
    boolean logp = args[0].equals("logp");
    int count = Integer.parseInt(args[1]);
    Handler handler = new FileHandler("out.%g.xml", 10_000_000, 100);
    log.setUseParentHandlers(false);
    log.addHandler(handler);

    long start = System.nanoTime();
    for (int i = 0; i < count; i++) {
      if (logp) given(i);
      else inferred(i);
    }
    handler.close();
    System.out.println("{\"rate\":" + Math.round(count * 1e9 / (System.nanoTime() - start)) + "}");
  }
}
