import Bytes

data Peano = Zero | Succ Peano

previous :: Peano -> Peano
previous Zero = Zero
previous (Succ p) = p

less :: Peano -> Peano -> Bool
less _ Zero = False
less Zero _ = True
less (Succ p) (Succ q) = less p q

tak :: Peano -> Peano -> Peano -> Peano
tak x y z
  | less y x = tak (tak (previous x) y z) (tak (previous y) z x) (tak (previous z) x y)
  | otherwise = z

line :: Peano -> (Peano -> [Byte] -> a) -> [Byte] -> a
line n k ((_ : _ : O : _) : rest) = k n rest
line n k (_ : rest) = line (Succ n) k rest

stars :: Peano -> [Byte]
stars Zero = [[O, O, O, O, I, O, I, O]]
stars (Succ p) = [O, O, I, O, I, O, I, O] : stars p

main :: IO ()
main = interactBytes (line Zero (\x -> line Zero (\y -> line Zero (\z _ -> stars (tak x y z)))))
