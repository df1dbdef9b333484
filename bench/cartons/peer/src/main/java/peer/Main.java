package peer;

import com.github.skjolber.packing.api.Box;
import com.github.skjolber.packing.api.Container;
import com.github.skjolber.packing.api.ContainerItem;
import com.github.skjolber.packing.api.PackagerResult;
import com.github.skjolber.packing.api.StackableItem;
import com.github.skjolber.packing.packer.plain.PlainPackager;
import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Scanner;

/**
 * Reads cartons and orders as whole numbers. Then, for each further word, plans all the orders and
 * prints the cartons, their cubic millimetres, and the nanoseconds of CPU on all threads.
 */
public final class Main {
  private static final int MOST_CARTONS = 50;

  private Main() {}

  /** Runs until the input ends. */
  public static void main(String[] args) {
    Scanner input = new Scanner(System.in);
    List<Container> cartons = readCartons(input);
    List<List<StackableItem>> orders = new ArrayList<>();
    for (int count = input.nextInt(); count > 0; count--) {
      orders.add(readOrder(input));
    }
    while (input.hasNext()) {
      input.next();
      planAll(cartons, orders);
    }
  }

  private static List<Container> readCartons(Scanner input) {
    List<Container> cartons = new ArrayList<>();
    for (int count = input.nextInt(); count > 0; count--) {
      cartons.add(
          Container.newBuilder()
              .withSize(input.nextInt(), input.nextInt(), input.nextInt())
              .withMaxLoadWeight(input.nextInt())
              .withEmptyWeight(0)
              .build());
    }
    return cartons;
  }

  private static List<StackableItem> readOrder(Scanner input) {
    List<StackableItem> lines = new ArrayList<>();
    for (int count = input.nextInt(); count > 0; count--) {
      Box box =
          Box.newBuilder()
              .withSize(input.nextInt(), input.nextInt(), input.nextInt())
              .withWeight(input.nextInt())
              .withRotate3D()
              .build();
      lines.add(new StackableItem(box, input.nextInt()));
    }
    return lines;
  }

  private static void planAll(List<Container> cartons, List<List<StackableItem>> orders) {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    PlainPackager packager = PlainPackager.newBuilder().build();
    long used = 0;
    long volume = 0;
    long start = system.getProcessCpuTime();
    for (List<StackableItem> order : orders) {
      PackagerResult result =
          packager
              .newResultBuilder()
              .withContainers(ContainerItem.newListBuilder().withContainers(cartons).build())
              .withMaxContainerCount(MOST_CARTONS)
              .withStackables(order)
              .build();
      if (!result.isSuccess()) {
        throw new IllegalStateException("an order was not packed");
      }
      for (Container carton : result.getContainers()) {
        used++;
        volume += carton.getMaxLoadVolume();
      }
    }
    System.out.println(used + " " + volume + " " + (system.getProcessCpuTime() - start));
  }
}
